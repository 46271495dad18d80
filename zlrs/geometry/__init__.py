"""Exact polyhedra. Private: not part of the public API."""
