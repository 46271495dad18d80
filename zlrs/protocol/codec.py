"""Messages to frames and back. Every field that arrives is checked against its annotation."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from types import NoneType, UnionType
from typing import Any, cast, get_args, get_origin

import msgpack

from zlrs.protocol.messages import VERSION, Batch, Message, Piece, Refusal
from zlrs.protocol.orders import Text

MAX_FRAME = 16 << 20
MAX_STRING = 10_000
_INLINE = 16 << 10  # a longer field of bytes travels in frames of its own, which need no copy
_FOLLOWS = 1  # the msgpack extension that stands for it, and holds the number of its frames
_ANY_VERSION = 0
_KINDS: dict[str, Any] = {kind.__name__: kind for kind in get_args(Message)}

Reader = Callable[[Any], Any]


class BadMessage(Exception):
    """The peer's fault, never ours."""


def encode(message: Message) -> list[Text]:
    version = _ANY_VERSION if isinstance(message, Refusal) else VERSION
    fields: list[Any] = [version, type(message).__name__, *message]
    frames: list[Text] = []
    for at, field in enumerate(fields):
        if isinstance(field, Text) and len(field) > _INLINE:
            starts, payload = range(0, len(field), MAX_FRAME), memoryview(field)
            frames += [payload[start : start + MAX_FRAME] for start in starts]
            fields[at] = msgpack.ExtType(_FOLLOWS, len(starts).to_bytes(4, "little"))
    return [msgpack.packb(fields, unicode_errors="backslashreplace"), *frames]


def decode(frames: Sequence[Text]) -> Message:
    try:
        envelope = msgpack.unpackb(frames[0])
    except (IndexError, TypeError, ValueError, msgpack.UnpackException):
        envelope = None
    if type(envelope) is not list or len(envelope) < 2 or type(envelope[0]) is not int:
        raise BadMessage("this is not the zlrs protocol")
    version, name, *fields = envelope
    if version != (_ANY_VERSION if name == "Refusal" else VERSION):
        raise BadMessage(
            f"protocol version {version} cannot talk to version {VERSION}: "
            "install the same release of zlrs on every host"
        )
    kind = _KINDS.get(name) if type(name) is str else None
    if kind is None:
        raise BadMessage("an unknown kind of message")
    try:
        if len(frames) > 1:
            _fill_in(fields, list(frames[1:]), copied=kind not in (Batch, Piece))
        return cast(Message, _reader(kind)(fields))
    except ValueError:
        raise BadMessage(f"a malformed {name} message") from None


def _fill_in(fields: list[Any], frames: list[Text], copied: bool) -> None:
    for at, field in enumerate(fields):
        if type(field) is msgpack.ExtType and field.code == _FOLLOWS:
            count = int.from_bytes(field.data, "little")
            if not 0 < count <= len(frames):
                raise ValueError
            fields[at] = b"".join(frames[:count]) if copied or count > 1 else frames[0]
            del frames[:count]
    if frames:
        raise ValueError


def _natural(value: Any) -> int:
    if type(value) is not int or not 0 <= value < 1 << 63:
        raise ValueError
    return value


def _amount(value: Any) -> float:
    if type(value) not in (int, float) or not 0 <= value < math.inf:
        raise ValueError
    return float(value)


def _string(value: Any) -> str:
    if type(value) is not str:
        raise ValueError
    return value[:MAX_STRING]


def _one_of(*kinds: type) -> Reader:
    def read(value: Any) -> Any:
        if type(value) not in kinds:
            raise ValueError
        return value

    return read


_list = _one_of(list)
_SIMPLE: dict[Any, Reader] = {
    int: _natural,
    float: _amount,
    str: _string,
    bool: _one_of(bool),
    bytes: _one_of(bytes),
    Text: _one_of(bytes, memoryview),
}


@cache
def _reader(kind: Any) -> Reader:
    """Return a function that builds a `kind` from unpacked data, or raises ValueError."""
    if kind in _SIMPLE:
        return _SIMPLE[kind]
    if get_origin(kind) is list:
        item = _reader(get_args(kind)[0])
        return lambda value: [item(x) for x in _list(value)]
    if get_origin(kind) is UnionType:
        (present,) = (_reader(option) for option in get_args(kind) if option is not NoneType)
        return lambda value: None if value is None else present(value)
    readers = [_reader(field) for field in kind.__annotations__.values()]
    return lambda value: kind._make(
        [read(x) for read, x in zip(readers, _list(value), strict=True)]
    )
