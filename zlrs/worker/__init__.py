"""Runs leases on this host's cores. Private: not part of the public API."""
