"""Measurements for the docs. They are not installed with zlrs."""
