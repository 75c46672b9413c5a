"""The one reader of tables. `reader` is its way in."""
