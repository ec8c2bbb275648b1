"""The radial parallel coordinates of the chosen ranges, with their brush."""
