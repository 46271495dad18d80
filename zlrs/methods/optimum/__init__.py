"""lponly."""
