"""The .ine and .ext text formats. Private: not part of the public API."""
