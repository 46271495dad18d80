"""project, eliminate and extract."""
