"""The input rows that each output row lies on, found from the rows alone."""
