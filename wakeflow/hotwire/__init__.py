"""Hot-wire anemometry: from raw voltages to profiles with error bars."""

from wakeflow.hotwire.anemometer import calibrator_speed, correct_temperature, overheat
from wakeflow.hotwire.calibration import METHODS, Calibration, Flow
from wakeflow.hotwire.calibration_points import CalibrationPoints, read_calibration_table
from wakeflow.hotwire.campaign import Campaign, load_campaign
from wakeflow.hotwire.checks import compare_methods, drift, misalignment, summarise_errors
from wakeflow.hotwire.planning import sampling_time, traverse_plan
from wakeflow.hotwire.probe import instrument_uncertainty
from wakeflow.hotwire.reduction import campaign_files, reduce_campaign
from wakeflow.hotwire.results import Reduction
from wakeflow.hotwire.survey import Survey, survey_tunnel
from wakeflow.hotwire.synthetic import synthesize
from wakeflow.hotwire.turbulence import velocity_statistics

__all__ = [
    "METHODS",
    "Calibration",
    "CalibrationPoints",
    "Campaign",
    "Flow",
    "Reduction",
    "Survey",
    "calibrator_speed",
    "campaign_files",
    "compare_methods",
    "correct_temperature",
    "drift",
    "instrument_uncertainty",
    "load_campaign",
    "misalignment",
    "overheat",
    "read_calibration_table",
    "reduce_campaign",
    "sampling_time",
    "summarise_errors",
    "survey_tunnel",
    "synthesize",
    "traverse_plan",
    "velocity_statistics",
]
