"""The double description method: insert the rows one at a time, and keep the cone's rays."""
