"""Turns an input into a run. Private: not part of the public API."""
