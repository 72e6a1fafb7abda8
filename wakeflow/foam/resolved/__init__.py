"""Resolved blades: a snappyHexMesh mesh, a frozen rotor and a sliding mesh.

Import from the submodules: the study file needs `spec` alone, and must load quickly.
"""
