"""The radial tree. `picture` says what to draw and imports no Panel; `view` draws it."""
