"""From an input and its options to the task of a search."""
