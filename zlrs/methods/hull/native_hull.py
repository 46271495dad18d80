"""The compiled hull."""

from array import array
from collections.abc import Sequence

from zlrs.formats.text_rows import as_text
from zlrs.geometry.representation import Kind
from zlrs.methods.hull.contract import Batch, Form, Generators
from zlrs.native import _kernel
from zlrs.work.jobs import Counts

_STEPS = 5_000_000


class NativeHull:
    def __init__(self, generators: Generators) -> None:
        rows, width, with_unit, lifted, basis = generators
        unit = "1" + " 0" * (width - 1) if with_unit else ""
        self._hull, spanning = _kernel.open_hull(as_text(rows), unit, width, lifted, as_text(basis))
        self.spanning = array("I", spanning).tolist()
        self.facets: int | None = None

    def grow(self) -> int:
        facets, size = _kernel.grow_hull(self._hull, _STEPS)
        self.facets = None if facets < 0 else facets
        return size

    def facet_off(self, generator: int) -> int | None:
        return _kernel.facet_off(self._hull, generator)

    def written(self, facets: range, kind: Kind, form: Form, size: int) -> Batch:
        style = (kind == "H", form == Form.PACKED, form == Form.COUNTS)
        text, stop, found = _kernel.write_facets(
            self._hull, facets.start, facets.stop, size, *style
        )
        return Batch(text, stop, Counts(found[0], *found))

    def extreme(self) -> list[int] | None:
        found = _kernel.extreme_generators(self._hull)
        return None if found is None else array("I", found).tolist()

    def inputs(self, rows: Sequence[int], kind: Kind) -> bytes:
        return _kernel.write_inputs(self._hull, array("I", rows).tobytes(), kind == "H")
