"""The quasicentral path method: its loop and its start."""
