"""What every LP method shares: prepare the problem, judge the iterates, stop and undo."""
