"""Takes a plan through worker processes into a run folder."""
