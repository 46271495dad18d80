"""The error that every layer may raise about what the user gave it."""


class InputError(ValueError):
    """The input or an option cannot be used. The message names the place and the cause."""

    __module__ = "zlrs"
