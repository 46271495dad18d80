"""Hull insertion, for very many rows in a few dimensions."""
