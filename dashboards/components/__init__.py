"""What the tabs share: the map, charts, the 3D scene, the radial tree, the member strip."""
