"""Budgeted reverse search and its engines. Private: not part of the public API."""
