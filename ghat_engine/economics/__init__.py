"""Costs, health effects and decisions."""
