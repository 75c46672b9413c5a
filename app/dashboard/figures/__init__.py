"""Functions that take a table and return a Plotly figure."""
