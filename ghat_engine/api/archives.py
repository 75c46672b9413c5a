"""Functions that pack, unpack, rename and delete whole studies."""
