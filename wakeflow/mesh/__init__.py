"""Geometry and meshes. Importing this package loads neither gmsh nor meshio."""

from wakeflow.mesh.exchange import export_mesh, write_tunnel_mesh
from wakeflow.mesh.layout import Disk, TunnelLayout
from wakeflow.mesh.plan import estimate_cells

__all__ = ["Disk", "TunnelLayout", "estimate_cells", "export_mesh", "write_tunnel_mesh"]
