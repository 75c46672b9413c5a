"""The demonstration study: real zones and published figures, with simulated case histories."""
