"""The Spreading tab: which isovalues are uncertain, where, and how that evolves."""
