"""A five-hole probe on a blade: from raw counts to the wind that the blade meets."""

from wakeflow.inflow.calibration import ProbeCalibration, ProbeReading
from wakeflow.inflow.calibration_files import load_calibration, read_calibration
from wakeflow.inflow.calibration_report import calibration_scores
from wakeflow.inflow.campaign import Campaign, load_campaign
from wakeflow.inflow.frames import Mounting
from wakeflow.inflow.induction import Induction, rotor_induction
from wakeflow.inflow.jet import JetCurve, fit_jet_plane, jet_ratio, nozzle_radius
from wakeflow.inflow.phase import track_azimuth
from wakeflow.inflow.reduction import reduce_record
from wakeflow.inflow.results import CampaignResult, reduce_campaign
from wakeflow.inflow.uncertainty import combined_uncertainty, rectangular_uncertainty
from wakeflow.inflow.virtual import virtual_probe

__all__ = [
    "Campaign",
    "CampaignResult",
    "Induction",
    "JetCurve",
    "Mounting",
    "ProbeCalibration",
    "ProbeReading",
    "calibration_scores",
    "combined_uncertainty",
    "fit_jet_plane",
    "jet_ratio",
    "load_calibration",
    "load_campaign",
    "nozzle_radius",
    "read_calibration",
    "rectangular_uncertainty",
    "reduce_campaign",
    "reduce_record",
    "rotor_induction",
    "track_azimuth",
    "virtual_probe",
]
