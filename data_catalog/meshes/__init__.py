"""Surfaces from VTP, VTK, PLY, STL and OBJ files, one a member."""

from data_catalog.meshes.collection import Mesh, Meshes
from data_catalog.meshes.opening import mesh_format, open_meshes

__all__ = ["Mesh", "Meshes", "mesh_format", "open_meshes"]
