"""Result tables, read from what the steps stored."""
