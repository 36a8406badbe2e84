"""The first use, when no kernel is compiled: run them as Python, or compile them in parallel."""
