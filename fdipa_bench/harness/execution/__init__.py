"""The parent's side: starts workers, here or on a cluster, and holds them to their limits."""
