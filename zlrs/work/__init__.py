"""The contract between the roles and the methods. Private: not part of the public API."""
