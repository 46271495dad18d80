"""The job stack, budgets, leases and checkpoints. Private: not part of the public API."""
