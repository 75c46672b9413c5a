"""Functions that list a study's changes, and take them back."""
