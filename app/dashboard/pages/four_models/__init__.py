"""The Four models page."""
