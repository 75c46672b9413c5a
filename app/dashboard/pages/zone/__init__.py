"""The Zone page, with a file for each tab."""
