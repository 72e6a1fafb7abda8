"""Published values are from NREL/TP-500-25950, Appendix B."""

import numpy as np
import pytest
from scipy.stats import linregress

from wakeflow.errors import InputError
from wakeflow.signals.calibration import LinearCalibration, fit_linear


@pytest.mark.parametrize(
    ("slope", "raw", "value", "offset"),
    [
        (360 / 4096, 837, 292, 218.435546875),
        (360 / 4096, 230, 0, -20.21484375),
        (72, 2.6, 292, 104.8),
        (360 / 4096, 2160, 180, -9.84375),  # the report prints this one without its sign
    ],
)
def test_offset_from_one_known_point(slope, raw, value, offset):
    line = LinearCalibration.through_point(slope, raw, value)
    assert line.offset == pytest.approx(offset)
    assert line.invert(value) == pytest.approx(raw)


def test_a_thermometer_chained_with_its_electronics():
    line = LinearCalibration(-50, 20).after(LinearCalibration(5.0268, -2.4558e-3))
    assert (line.offset, line.slope) == pytest.approx((50.536, -0.049116))


def test_drift_is_signed_and_taken_at_the_worse_end():
    before = LinearCalibration(100, -1)
    assert before.drift_to(LinearCalibration(101, -1.001), (0, 4095)) == pytest.approx(-3.095)


def test_fit_agrees_with_scipy():
    raw = np.linspace(200, 4000, 12)
    applied = 3 - 0.002 * raw + np.random.default_rng(1).normal(0, 0.01, 12)
    fit, other = fit_linear(raw, applied), linregress(raw, applied)
    assert (fit.offset, fit.slope, fit.offset_error, fit.slope_error) == pytest.approx(
        (other.intercept, other.slope, other.intercept_stderr, other.stderr)
    )


@pytest.mark.parametrize("raw", [[1, 1, 1], [1, 2], [1, np.nan, 3]])
def test_a_line_that_is_not_determined_is_refused(raw):
    with pytest.raises(InputError):
        fit_linear(raw, [1, 2, 3])
