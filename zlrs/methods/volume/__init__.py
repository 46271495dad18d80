"""The volume, as a sum over the bases of a search."""
