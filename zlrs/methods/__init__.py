"""One folder for each job that zlrs does. Private: not part of the public API."""
