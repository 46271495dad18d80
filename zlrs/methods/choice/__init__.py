"""--method auto: reverse search and double description in turns, until one has the answer."""
