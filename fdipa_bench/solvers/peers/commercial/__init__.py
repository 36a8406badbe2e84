"""Solvers that need a licence. Each is called as installed, with whatever licence it finds."""
