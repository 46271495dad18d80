"""How far one broker and one sink go. docs/scale.md gives the method and the results."""
