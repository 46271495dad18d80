"""zlrs beside lrs, mplrs and Normaliz."""
