"""From flags and configs to the list of solves."""
