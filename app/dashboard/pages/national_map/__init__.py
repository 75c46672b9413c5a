"""The home page, with its map."""
