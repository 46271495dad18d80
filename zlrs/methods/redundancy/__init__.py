"""redund and minrep."""
