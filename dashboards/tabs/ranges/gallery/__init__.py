"""The chosen ranges side by side, as small copies of the map."""
