"""The experiments of Celis and Herskovits (2022) and of Celis's thesis, which shares most."""
