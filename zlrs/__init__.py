"""Exact vertex and facet enumeration. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from zlrs._errors import InputError
from zlrs._version import __version__

__all__ = ["InputError", "Polyhedron", "__version__", "read"]

if TYPE_CHECKING:
    from zlrs._api.polyhedron import Polyhedron, read
else:
    # Every command imports this package, and none needs the API.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'zlrs' has no attribute {name!r}")
        from zlrs._api import polyhedron

        return getattr(polyhedron, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
