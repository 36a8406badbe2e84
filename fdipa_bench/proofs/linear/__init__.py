"""The search for the proof of an LP. Nothing here is trusted."""
