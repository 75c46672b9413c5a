"""A study on disk, the steps that fill it, and its result tables."""
