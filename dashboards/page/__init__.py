"""The page: the frame round the tabs."""
