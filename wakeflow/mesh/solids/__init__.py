"""The turbines as solids: lofted blades, hubs, nacelles, towers and the traverse's arm."""

from wakeflow.mesh.solids.cad import Surface, triangulate
from wakeflow.mesh.solids.shapes import Column, Nacelle, RotorShape, Solid, fit_nacelle, shape_rotor

__all__ = [
    "Column",
    "Nacelle",
    "RotorShape",
    "Solid",
    "Surface",
    "fit_nacelle",
    "shape_rotor",
    "triangulate",
]
