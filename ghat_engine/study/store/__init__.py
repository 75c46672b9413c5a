"""A study on disk: its contents, its results, and the keys under which they are kept."""
