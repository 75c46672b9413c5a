"""Further analyses of a study, each declared once and listed in `catalogue`."""
