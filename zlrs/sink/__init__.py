"""The output file. Private: not part of the public API."""
