"""The Scenarios tab: which scenarios the members form, and what each means at a place."""
