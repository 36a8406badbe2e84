"""Reproduces the tables and figures of five papers. Each has a module here, with its `PAPER`."""

NAMES = ("celis-herskovits", "celis-thesis", "berti", "argaez", "murty")
