"""Reading what users supply: tables, place names, scenarios and settings files."""
