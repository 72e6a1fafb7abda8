"""The velocity triangle, between the probe's, the rotor's and the ground's frames.

Vectors lie along the last axis. In the rotor's frame they are the wind along the shaft, along
the blade's motion and towards its tip. On the ground x is downstream and z up. Azimuth is zero
with the blade up.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from wakeflow.errors import InputError


def surveyed_radius(probe_to_tip: float, tip_to_hub: float, probe_to_hub: float) -> float:
    """The probe's position projected on the line from hub to tip."""
    sides = sorted((probe_to_tip, tip_to_hub, probe_to_hub))
    if sides[0] <= 0 or sides[0] + sides[1] < sides[2] * (1 - 1e-12):
        raise InputError("the three surveyed distances do not form a triangle; check them")
    return (tip_to_hub**2 + probe_to_hub**2 - probe_to_tip**2) / (2 * tip_to_hub)


def flow_angles(velocity: ArrayLike) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Speed, α and β in degrees, of a velocity in the probe's frame."""
    x, y, z = np.moveaxis(np.asarray(velocity, dtype=float), -1, 0)
    in_plane = np.hypot(x, z)
    return np.hypot(in_plane, y), np.degrees(np.arctan2(z, x)), np.degrees(np.arctan2(y, in_plane))


@dataclass(frozen=True)
class Mounting:
    """Where a probe sits on a rotor, and how the rotor stands.

    The stem's angle is from the rotor plane, positive with its nose upwind. Tilt raises the
    shaft's upwind end; yaw turns the shaft anticlockwise seen from above. Rotation is as seen
    from upstream. `outboard_sign` is 1 if positive slip is flow towards the tip, else -1.
    """

    radius: float
    stem_angle_deg: float
    outboard_sign: int = 1
    clockwise: bool = True
    tilt_deg: float = 0.0
    yaw_deg: float = 0.0

    def blade_speed(self, rpm: ArrayLike) -> np.ndarray:
        """Ωr in m/s."""
        return np.asarray(rpm, dtype=float) * np.pi / 30 * self.radius

    def probe_to_rotor(self, velocity: ArrayLike, rpm: ArrayLike) -> np.ndarray:
        """The local wind, from the air's velocity relative to the probe."""
        wind = np.asarray(velocity, dtype=float) @ self._probe_axes()
        wind[..., 1] += self.blade_speed(rpm)
        return wind

    def rotor_to_probe(self, wind: ArrayLike, rpm: ArrayLike) -> np.ndarray:
        """The air's velocity relative to the probe, from the local wind."""
        motion = self.blade_speed(rpm)[..., None] * [0, 1, 0]
        return (np.asarray(wind, dtype=float) - motion) @ self._probe_axes().T

    def rotor_to_ground(self, wind: ArrayLike, azimuth_deg: ArrayLike) -> np.ndarray:
        return np.einsum("...i,...ij->...j", np.asarray(wind), self._rotor_axes(azimuth_deg))

    def ground_to_rotor(self, wind: ArrayLike, azimuth_deg: ArrayLike) -> np.ndarray:
        return np.einsum("...j,...ij->...i", np.asarray(wind), self._rotor_axes(azimuth_deg))

    def position(self, azimuth_deg: ArrayLike) -> np.ndarray:
        """The probe's place on the ground's axes, measured from the hub."""
        return self.radius * self._rotor_axes(azimuth_deg)[..., 2, :]

    def _probe_axes(self) -> np.ndarray:
        """The probe's x, y and z as rows, in the rotor's frame."""
        sin, cos = np.sin(np.radians(self.stem_angle_deg)), np.cos(np.radians(self.stem_angle_deg))
        return np.array([[sin, -cos, 0], [0, 0, self.outboard_sign], [cos, sin, 0]])

    def _rotor_axes(self, azimuth_deg: ArrayLike) -> np.ndarray:
        """The axial, tangential and radial directions as rows, in the ground's frame."""
        azimuth = np.radians(azimuth_deg)
        sin, cos, side = np.sin(azimuth), np.cos(azimuth), -1 if self.clockwise else 1
        axes = np.zeros((*np.shape(azimuth), 3, 3))
        axes[..., 0, 0] = 1
        axes[..., 1, 1], axes[..., 1, 2] = side * cos, -sin
        axes[..., 2, 1], axes[..., 2, 2] = side * sin, cos
        nacelle = Rotation.from_euler("yz", [self.tilt_deg, self.yaw_deg], degrees=True)
        return axes @ nacelle.as_matrix().T
