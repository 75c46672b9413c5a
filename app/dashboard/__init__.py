"""The dashboard. A page is a function of its address and of the stored results."""
