"""`make docs`: writes the parts of the manual that come from the code or from `results/`."""
