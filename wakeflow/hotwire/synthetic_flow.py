"""The analytic wake and the model probe behind synthetic campaigns. Neither is a measurement."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from wakeflow.hotwire.campaign import SyntheticSpec
from wakeflow.hotwire.laws import KingsLaw

# Plausible round numbers, fitted to nothing.
_RMS_OVER_DEFICIT = 0.15
_LATERAL_OVER_AXIAL_VARIANCE = 0.7
_PEAK_CORRELATION = 0.45
_INTEGRAL_OVER_WIDTH = 0.4
_TONE_OVER_SPEED, _TONE_WIDTH_OVER_D = 0.08, 0.1
_SMALLEST_OVER_INTEGRAL_TIME = 0.02
# The wires are off the nominal 45° and k² = 0.04, so that no method is exact on them.
_WIRE_ANGLES_DEG = (-43.5, 44.0)
_YAW_FACTOR_SQUARED = 0.05


@dataclass(frozen=True)
class WakePoint:
    """The true flow at a point: random stresses, and a tone in quadrature on both components."""

    u: float
    random_uu: float
    random_lateral: float
    shear: float
    integral_time_s: float
    tone: float

    def truth(self, lateral: str) -> dict[str, float]:
        periodic = self.tone**2 / 2
        return {
            "u": self.u,
            lateral: 0.0,
            "uu": self.random_uu + periodic,
            lateral * 2: self.random_lateral + periodic,
            "u" + lateral: self.shear,
        }

    def sample(
        self, rng: np.random.Generator, blade_phase: np.ndarray, rate_hz: float
    ) -> np.ndarray:
        """Axial and lateral velocity at each of the blades' phases, given in radians."""
        first, second = _turbulence(rng, len(blade_phase), self.integral_time_s * rate_hz)
        shared = self.shear / np.sqrt(self.random_uu)
        axial = self.u + np.sqrt(self.random_uu) * first + self.tone * np.cos(blade_phase)
        lateral = shared * first + np.sqrt(self.random_lateral - shared**2) * second
        return np.array([axial, lateral + self.tone * np.sin(blade_phase)])


def gaussian_wake(spec: SyntheticSpec, x: float, radius: float, offset: float) -> WakePoint:
    """Bastankhah and Porté-Agel's mean wake, with stresses that scale on its centre deficit.

    `offset` is the distance from the axis along the component that the probe sees.
    """
    root = np.sqrt(1 - spec.thrust_coefficient)
    width = spec.growth_rate * x + 0.25 * spec.diameter * np.sqrt((1 + root) / (2 * root))
    loading = spec.thrust_coefficient / (8 * (width / spec.diameter) ** 2)
    centre_deficit = spec.speed * (1 - np.sqrt(1 - loading))
    square = (radius / width) ** 2
    bell = np.exp(-square / 2)
    u = spec.speed - centre_deficit * bell
    ambient = (spec.turbulence_intensity * spec.speed) ** 2
    added = (_RMS_OVER_DEFICIT * centre_deficit) ** 2 * (1 + square) * bell
    correlation = -_PEAK_CORRELATION * offset / width * np.exp((1 - square) / 2)
    from_tip = (radius / spec.diameter - 0.5) / _TONE_WIDTH_OVER_D
    return WakePoint(
        u=u,
        random_uu=ambient + added,
        random_lateral=ambient + _LATERAL_OVER_AXIAL_VARIANCE * added,
        shear=correlation * added * np.sqrt(_LATERAL_OVER_AXIAL_VARIANCE) + 0.0,
        integral_time_s=_INTEGRAL_OVER_WIDTH * width / u,
        tone=_TONE_OVER_SPEED * spec.speed * np.exp(-x / spec.diameter - from_tip**2),
    )


def _turbulence(rng: np.random.Generator, samples: int, integral_samples: float) -> np.ndarray:
    """Two Gaussian series of unit variance, with von Kármán's spectrum and a viscous cut-off."""
    length = fft.next_fast_len(2 * samples, real=True)  # twice, lest the record be periodic
    frequency = fft.fftfreq(length) * integral_samples
    power = (1 + 70.8 * frequency**2) ** (-5 / 6)
    power *= np.exp(-((2 * np.pi * _SMALLEST_OVER_INTEGRAL_TIME * frequency) ** 2))
    gain = np.sqrt(power / power.mean())[: length // 2 + 1]
    return fft.irfft(fft.rfft(rng.standard_normal((2, length))) * gain, length)[:, :samples]


def probe_voltages(laws: list[KingsLaw], speed: np.ndarray, yaw_deg: np.ndarray) -> np.ndarray:
    """Bridge voltages shaped (samples, wires). A single wire feels the axial component alone."""
    if len(laws) == 1:
        return laws[0].voltage(speed * np.abs(np.cos(np.radians(yaw_deg))))[:, None]

    def cooling(angle_to_normal_deg: np.ndarray | float) -> np.ndarray:
        return np.sqrt(1 - (1 - _YAW_FACTOR_SQUARED) * np.sin(np.radians(angle_to_normal_deg)) ** 2)

    return np.column_stack(
        [
            law.voltage(speed * cooling(yaw_deg - normal) / cooling(normal))
            for law, normal in zip(laws, _WIRE_ANGLES_DEG, strict=True)
        ]
    )
