"""What `run.py` does before ghat is installed, so with the standard library alone."""
