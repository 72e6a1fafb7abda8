"""Surface pressures on a rotating blade, reduced to section coefficients and rotor loads."""

from wakeflow.pressure.calibration import (
    accelerometer_calibration,
    calibration_drift,
    fit_channels,
    gauge_calibration,
    read_calibrations,
)
from wakeflow.pressure.campaign import Campaign, load_campaign
from wakeflow.pressure.comparison import load_coefficients, score_loads
from wakeflow.pressure.reduction import Reduction, campaign_files, reduce_campaign, reduce_record
from wakeflow.pressure.section import (
    SectionCoefficients,
    integrate_file,
    integrate_section,
    lift_and_drag,
    thrust_and_torque,
)
from wakeflow.pressure.uae import read_eng, read_header

__all__ = [
    "Campaign",
    "Reduction",
    "SectionCoefficients",
    "accelerometer_calibration",
    "calibration_drift",
    "campaign_files",
    "fit_channels",
    "gauge_calibration",
    "integrate_file",
    "integrate_section",
    "lift_and_drag",
    "load_campaign",
    "load_coefficients",
    "read_calibrations",
    "read_eng",
    "read_header",
    "reduce_campaign",
    "reduce_record",
    "score_loads",
    "thrust_and_torque",
]
