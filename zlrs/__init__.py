"""Exact vertex and facet enumeration. Only the names in `__all__` are public."""

from zlrs._errors import InputError

__version__ = "0.1.0"
__all__ = ["InputError", "__version__"]
