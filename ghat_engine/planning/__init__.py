"""Strategies, and what follows from them."""
