"""The Isosurface tab: the most probable surface or contour, and how sure each part of it is."""
