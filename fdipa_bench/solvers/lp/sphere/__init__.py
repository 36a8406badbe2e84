"""The sphere method: its loop, its form and its centring."""
