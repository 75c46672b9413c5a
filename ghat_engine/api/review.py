"""Functions that adopt a plan, and review it against later data."""
