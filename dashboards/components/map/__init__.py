"""The map that every tab shares."""
