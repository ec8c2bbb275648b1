"""The strip of members under every tab."""
