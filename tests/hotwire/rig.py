"""Probes and recordings with known answers, built without the package's own forward model."""

from pathlib import Path

import numpy as np
from nptdms import ChannelObject, TdmsWriter
from scipy import signal

from wakeflow.hotwire import CalibrationPoints

THESIS_TABLE = Path(__file__).parents[2] / "cases/uwm/calibration_zero_yaw.csv"
RATE = 2000.0
MINIMAL = """format: 1
probe: single
calibration: {recordings: "cal/run_{speed}", method: polynomial}
points: {recordings: "data/point_{y}", length_unit: 0.001}
"""


def volts(speed):
    return np.sqrt(1.5 + 0.9 * np.asarray(speed, dtype=float) ** 0.45)


def x_volts(u, v):
    """Hinze's law with k² = 0.04, from the components along two wires at ±45°."""
    first, second = (u + v) / np.sqrt(2), (u - v) / np.sqrt(2)
    cooling = [0.04 * first**2 + second**2, first**2 + 0.04 * second**2]
    return np.column_stack([volts(np.sqrt(2 * square / 1.04)) for square in cooling])


def x_points(angles=range(-40, 41, 10), speeds=20):
    speed, yaw = (grid.ravel() for grid in np.meshgrid(np.geomspace(2, 20, speeds), angles))
    angle = np.radians(yaw)
    return CalibrationPoints(
        speed, x_volts(speed * np.cos(angle), speed * np.sin(angle)), 1.0 * yaw
    )


def write_table(path, points):
    columns = np.column_stack([points.speed, points.yaw_deg, points.voltage])
    header = ",".join(["speed", "yaw", "e1", "e2"][: columns.shape[1]])
    np.savetxt(path, columns, "%.8f", ",", header=header, comments="")
    return path


def markov(rng, samples, scale):
    """Unit variance, and an exponential correlation of `scale` samples."""
    keep = np.exp(-1 / scale)
    noise = rng.standard_normal(samples + 10 * scale)
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise)[-samples:]


def write_record(path, voltage, kind="text"):
    path.parent.mkdir(parents=True, exist_ok=True)
    if kind == "tdms":
        timing = {"wf_increment": 1 / RATE, "wf_start_offset": 0.0}
        with TdmsWriter(str(path)) as writer:
            writer.write_segment([ChannelObject("Run", "Voltage", voltage, properties=timing)])
    elif kind == "lvm":
        header = (
            "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
            "X_Columns\tOne\n***End_of_Header***\t\n\t\nChannels\t1\t\n"
            f"Samples\t{len(voltage)}\t\nX0\t0\t\nDelta_X\t{1 / RATE}\t\n***End_of_Header***\t\t\n"
            "X_Value\tVoltage\tComment"
        )
        rows = np.column_stack([np.arange(len(voltage)) / RATE, voltage])
        np.savetxt(path, rows, "%.6f", "\t", header=header, comments="")
    else:
        np.savetxt(path, voltage, "%.6f", "\t")


def single_wire_campaign(folder, kind="text", suffix="", extra=""):
    """The minimal campaign; returns its file and each point's true velocity record."""
    rng = np.random.default_rng(0)
    for speed in (0, 1, 2.5, 4, 6, 8, 10, 12, 15):
        voltage = volts(speed) + rng.normal(0, 1e-3, 200)
        write_record(folder / f"cal/run_{speed}{suffix}", voltage, kind)
    truth = {}
    for name, mean in (("-020", 9.0), ("-5", 7.0), ("000", 5.0), ("+7.5", 6.0), ("0100", 10.0)):
        truth[float(name) / 1000] = speed = mean + 0.4 * markov(rng, 1000, 3)
        write_record(folder / f"data/point_{name}{suffix}", volts(speed), kind)
    (folder / "campaign.yaml").write_text(MINIMAL + extra)
    return folder / "campaign.yaml", truth
