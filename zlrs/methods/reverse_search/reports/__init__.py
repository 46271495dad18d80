"""What the options make of the bases that an engine lists. It runs on the workers."""
