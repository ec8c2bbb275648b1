"""The Ranges tab: which ranges of values have their own places, and which places behave alike."""
