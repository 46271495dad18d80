"""The live view and the plots. Private: not part of the public API."""
