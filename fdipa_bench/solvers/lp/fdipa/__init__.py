"""FDIPA as Celis and Herskovits give it: its loop, its start and its step."""
