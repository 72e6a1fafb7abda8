"""Sampling error of correlated series, and 95 % intervals as in the GUM (JCGM 100:2008)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft, special

from wakeflow.errors import InputError

__all__ = [
    "COVERAGE_FACTOR",
    "SamplingError",
    "expanded_uncertainty",
    "quantisation_error",
    "sampling_error",
]

COVERAGE_FACTOR = 2.0
_FEWEST_COSINES, _PILOT_COSINES, _BAND_COSINES = 3, 10, 200


@dataclass(frozen=True)
class SamplingError:
    """How well a record fixes its mean: scalars for one series, else a value per column."""

    standard_error: NDArray[np.float64]
    degrees_of_freedom: NDArray[np.float64]
    effective_samples: NDArray[np.float64]

    def expanded(self, instrument: ArrayLike = 0.0) -> NDArray[np.float64]:
        """The 95 % half-width, combined with the instrument's standard uncertainty."""
        return expanded_uncertainty(instrument, self.standard_error, self.degrees_of_freedom)


def sampling_error(series: ArrayLike) -> SamplingError:
    """The standard error of the mean of each column; pass products for that of a covariance.

    The variance of a mean is the spectrum at zero frequency over the duration. That level is
    the mean square of the record's ν slowest cosine components, which gives Student's t with
    ν degrees of freedom (the equal-weighted cosine estimator). Unlike an integral to the
    autocorrelation's first zero, it is not misled by blade-passing tones or white noise.
    """
    values = np.asarray(series, dtype=float)
    count = len(values)
    if count < 2:
        raise InputError("a sampling error needs two or more samples")
    fluctuation = (values - values[0]).T
    power = fft.dct(fluctuation, norm="ortho")[..., 1 : _BAND_COSINES + 1] ** 2
    band = power.shape[-1]
    level = np.cumsum(power, axis=-1) / np.arange(1, band + 1)
    # The spectrum is flat over about a fifth of its equivalent width; ν stays within that.
    pilot = level[..., min(_PILOT_COSINES, band) - 1]
    width = band * level[..., -1] / np.where(pilot > 0, pilot, 1.0)
    cosines = np.clip(np.minimum(width, band) // 5, min(_FEWEST_COSINES, band), None).astype(int)
    at_zero = np.take_along_axis(level, cosines[..., None] - 1, axis=-1)[..., 0]
    ratio = fluctuation.var(axis=-1, ddof=1) / np.where(at_zero > 0, at_zero, np.nan)
    return SamplingError(
        standard_error=np.sqrt(at_zero / count),
        degrees_of_freedom=cosines.astype(float),
        effective_samples=count * np.minimum(ratio, 1.0),
    )


def expanded_uncertainty(
    instrument: ArrayLike, sampling: ArrayLike = 0.0, degrees_of_freedom: ArrayLike = np.inf
) -> NDArray[np.float64]:
    """Two standard uncertainties as one 95 % half-width, by Welch and Satterthwaite.

    The factor is Student's t, and never less than the customary 2.
    """
    random = np.square(np.asarray(sampling, dtype=float))
    total = np.square(np.asarray(instrument, dtype=float)) + random
    share = random / np.where(total > 0, total, 1.0)
    freedom = np.asarray(degrees_of_freedom, dtype=float) / np.maximum(share**2, 1e-6)
    factor = special.stdtrit(np.minimum(freedom, 1e6), 0.975)
    return np.maximum(factor, COVERAGE_FACTOR) * np.sqrt(total)


def quantisation_error(span: float, bits: int) -> float:
    """The standard uncertainty of a reading known to ± one step of the converter."""
    return span / 2**bits / 3**0.5
