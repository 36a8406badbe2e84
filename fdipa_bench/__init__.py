"""A verifying benchmark harness for interior-point methods."""
