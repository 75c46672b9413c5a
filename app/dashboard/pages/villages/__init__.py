"""The Villages page."""
