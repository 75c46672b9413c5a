"""The command line, the dashboard and the JSON routes."""
