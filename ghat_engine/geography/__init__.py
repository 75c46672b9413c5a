"""Shapes on the ground: boundaries, the schematic map, rivers and located records."""
