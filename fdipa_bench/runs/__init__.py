"""The stored record of a run: its rows, its folder, and their comparison with a baseline."""
