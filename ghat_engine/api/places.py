"""Functions that match, merge and rename a study's places."""
