"""What every LP method shares: prepare the problem, check the iterates, stop and undo."""
