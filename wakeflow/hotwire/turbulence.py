"""Statistics of a velocity record. Velocity is shaped (components, samples), axial first."""

from itertools import combinations_with_replacement

import numpy as np

from wakeflow.signals.spectra import Spectrum
from wakeflow.signals.statistics import integral_time, moments
from wakeflow.signals.uncertainty import expanded_uncertainty, sampling_error

_KOLMOGOROV_CONSTANT = 0.5  # of the one-dimensional longitudinal spectrum
_INERTIAL_BANDS = 6  # half octaves
_INERTIAL_SPREAD = 1.3


def velocity_statistics(
    velocity: np.ndarray,
    *,
    lateral: str = "v",
    k_assumption: str = "none",
    relative_uncertainty: float = 0.0,
    yaw_uncertainty_deg: float = 0.0,
) -> dict[str, float]:
    """Moments, with `Q_uncertainty` (95 %) for means, stresses and k.

    The instrument's standard uncertainties are a common scale factor and a common rotation.
    """
    names = ["u", lateral][: len(velocity)]
    count = velocity.shape[1]
    found: dict[str, float] = {}
    series, fluctuation = {}, {}
    for name, values in zip(names, velocity, strict=True):
        shape = moments(values)
        series[name], fluctuation[name] = values, values - shape.mean
        found[name] = shape.mean
        found[f"{name}_skewness"], found[f"{name}_kurtosis"] = shape.skewness, shape.kurtosis
    for first, second in combinations_with_replacement(names, 2):
        product = series[first + second] = fluctuation[first] * fluctuation[second]
        found[first + second] = float(product.sum()) / (count - 1)
        for third in names[names.index(second) :]:
            found[first + second + third] = float(product @ fluctuation[third]) / count
    weights = _k_weights(names, k_assumption)
    if weights:
        series["k"] = sum(weight * series[name] for name, weight in weights.items())
        found["k"] = sum(weight * found[name] for name, weight in weights.items())

    mean_speed = float(np.hypot.reduce([found[name] for name in names])) or np.nan
    variances = [found[name * 2] for name in names]
    found["intensity"] = np.sqrt(np.mean(variances)) / mean_speed
    for name, variance in zip(names, variances, strict=True):
        found[f"{name}_rms"] = np.sqrt(variance)
        found[f"{name}_intensity"] = np.sqrt(variance) / mean_speed

    turning = _rotation_rates(found, lateral, weights) if len(names) == 2 else {}
    instrument = [
        np.hypot(
            (1 if name in names else 2) * relative_uncertainty * found[name],
            np.radians(yaw_uncertainty_deg) * turning.get(name, 0.0),
        )
        for name in series
    ]
    error = sampling_error(np.array(list(series.values())).T)
    stretch = [
        _skew_allowance(width, found[name]) if name in ("uu", lateral * 2, "k") else 1.0
        for name, width in zip(series, error.expanded(), strict=True)
    ]
    widths = expanded_uncertainty(
        instrument, error.standard_error * stretch, error.degrees_of_freedom
    )
    for name, width in zip(series, widths, strict=True):
        found[f"{name}_uncertainty"] = float(width)
    found["u_standard_error"] = float(error.standard_error[0])
    found["effective_samples"] = float(error.effective_samples[0])
    return found


def _skew_allowance(width: float, variance: float) -> float:
    """A variance that comes out low has a low error estimate too, so a plain interval misses.

    The interval of its logarithm does not; this is that interval's longer side over the plain one.
    """
    relative = min(width / variance, 2.0) if variance > 0 else 0.0
    return float(np.expm1(relative) / relative) if relative > 0 else 1.0


def _k_weights(names: list[str], assumption: str) -> dict[str, float]:
    """k as a sum of the normal stresses that were measured."""
    if assumption == "axisymmetric":
        return {"uu": 0.5, names[1] * 2: 1.0}
    if assumption == "isotropic":
        return {name * 2: 1.5 / len(names) for name in names}
    return {}


def _rotation_rates(
    found: dict[str, float], lateral: str, weights: dict[str, float]
) -> dict[str, float]:
    """Each quantity's change per radian that the probe is turned."""
    normal, shear = lateral * 2, "u" + lateral
    rates = {
        "u": -found[lateral],
        lateral: found["u"],
        "uu": -2 * found[shear],
        normal: 2 * found[shear],
        shear: found["uu"] - found[normal],
    }
    return rates | {"k": sum(weight * rates[name] for name, weight in weights.items())}


def scales(
    axial: np.ndarray, rate_hz: float, spectrum: Spectrum, kinematic_viscosity: float
) -> dict[str, float]:
    """Integral scales and dissipation, by Taylor's hypothesis and local isotropy.

    `dissipation` comes from the time derivative, so it holds only if `sample_spacing_over_eta`
    is a few at most and noise is small. `dissipation_inertial` comes from the −5/3 range.
    """
    mean, time = float(axial.mean()), integral_time(axial, rate_hz)
    if not (mean > 0 and time > 0):
        return {}
    steps = np.diff(axial)
    gradient = float(steps @ steps) / len(steps) * (rate_hz / mean) ** 2
    dissipation = 15 * kinematic_viscosity * gradient
    inertial = _inertial_dissipation(spectrum, mean)
    # An unresolved derivative understates the dissipation, and would vouch for itself.
    eta = (kinematic_viscosity**3 / np.fmax(dissipation, inertial)) ** 0.25
    return {
        "integral_time_s": time,
        "integral_length_m": time * mean,
        "taylor_microscale_m": float(np.sqrt(axial.var() / gradient)),
        "dissipation": dissipation,
        "dissipation_inertial": inertial,
        "sample_spacing_over_eta": float(mean / rate_hz / eta),
    }


def _inertial_dissipation(spectrum: Spectrum, mean: float) -> float:
    """From the flattest three octaves of k^(5/3) E(k); NaN if none is flat."""
    wavenumber = 2 * np.pi * spectrum.frequency_hz / mean
    compensated = spectrum.density[:, :1] * (mean / (2 * np.pi) * wavenumber ** (5 / 3))[:, None]
    level = band_means(Spectrum(spectrum.frequency_hz, compensated), 2).density[:, 0]
    if len(level) < _INERTIAL_BANDS or level.min() <= 0:
        return np.nan
    windows = np.lib.stride_tricks.sliding_window_view(level, _INERTIAL_BANDS)
    spread = windows.max(axis=1) / windows.min(axis=1)
    if spread.min() > _INERTIAL_SPREAD:
        return np.nan
    return float(windows[spread.argmin()].mean() / _KOLMOGOROV_CONSTANT) ** 1.5


def band_means(spectrum: Spectrum, bands_per_octave: int) -> Spectrum:
    """A spectrum of columns averaged over logarithmic bands, without its line at zero."""
    frequency, density = spectrum.frequency_hz[1:], spectrum.density[1:]
    if bands_per_octave == 0:
        return Spectrum(frequency, density)
    band = np.floor(bands_per_octave * np.log2(np.arange(1, len(frequency) + 1)))
    starts = np.flatnonzero(np.diff(band, prepend=-1))
    lines = np.diff(starts, append=len(frequency))
    return Spectrum(
        np.add.reduceat(frequency, starts) / lines,
        np.add.reduceat(density, starts) / lines[:, None],
    )
