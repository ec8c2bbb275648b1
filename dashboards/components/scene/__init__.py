"""The 3D scene. `picture` says what to draw and imports no Panel; `view` draws it."""
