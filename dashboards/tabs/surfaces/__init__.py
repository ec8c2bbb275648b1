"""The Surfaces tab: where the members' surfaces lie, and which of them are alike."""
