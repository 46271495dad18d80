"""The commands: flags, config and exit statuses. Private: not part of the public API."""
