"""Short ways to run the reader on a text."""

import pytest

from zlrs import InputError
from zlrs.formats.reader import parse

TRIANGLE = "begin\n3 3 integer\n0 1 0\n0 0 1\n1 -1 -1\nend\n"
TRIANGLE_ROWS = [[0, 1, 0], [0, 0, 1], [1, -1, -1]]


def _parsed(text, flags, warn):
    return parse(text if isinstance(text, bytes) else text.encode(), "input", flags, warn)


def read(text, **flags):
    """Fail on any warning."""
    return _parsed(text, flags, pytest.fail)


def warnings_of(text, **flags):
    warnings = []
    _parsed(text, flags, warnings.append)
    return warnings


def refusal(text, **flags):
    with pytest.raises(InputError) as caught:
        warnings_of(text, **flags)
    return str(caught.value)
