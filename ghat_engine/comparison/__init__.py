"""Models I, S, W and Y of Castaño et al., fitted to the same data and projected side by side."""
