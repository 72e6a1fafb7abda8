import json

import numpy as np
import pytest

from wakeflow.files import read_yaml
from wakeflow.pressure import load_campaign, reduce_campaign, reduce_record


def reduce_uae(uae, folder, synthetic, **changes):
    settings = read_yaml(uae / "pressure.yaml") | {"taps": str(uae / "taps.csv")} | changes
    settings["blade"] |= {"table": str(uae / "blade.csv"), "section": str(uae / "s809.dat")}
    settings["synthetic"] |= {"revolutions": 9, "rate_hz": 200} | synthetic
    (folder / "campaign.yaml").write_text(json.dumps(settings))
    return reduce_campaign(folder / "campaign.yaml", folder / "out")


@pytest.mark.parametrize("stored_as", ["counts", "eng"])
def test_the_reduction_recovers_the_truth(uae, tmp_path, stored_as):
    result = reduce_uae(uae, tmp_path, {"stored_as": stored_as}, dead_taps=[])
    assert result.summary["synthetic"] and not result.problems and not result.notes
    table = result.tables["recovery"]
    error = (table["recovered"] / table["true_sensors"] - 1).abs()
    # Two stations lack the trailing-edge tap, whose extrapolation shows in the chordwise force.
    filled = table["r_R"].isin([0.63, 0.95]) & table["quantity"].str.startswith("tangential")
    assert len(table) == 20 and error[~filled].max() < 3e-3 and error[filled].max() < 0.02
    assert result.summary["yaw_error_deg"] == pytest.approx(-8, abs=0.2)
    assert result.summary["richardson"] == pytest.approx(0, abs=1e-3)
    lowest = result.tables["azimuth"].sort_values("cn").groupby("r_R")["azimuth_deg"].first()
    assert lowest.to_numpy() == pytest.approx(180, abs=5)


def test_uae_channel_ids_place_the_taps_without_a_table(uae, tmp_path):
    listed = reduce_uae(uae, tmp_path, {"stored_as": "eng", "revolutions": 3})
    campaign = load_campaign(tmp_path / "out" / "raw" / "campaign.yaml")
    decoded = reduce_record(campaign.model_copy(update={"taps": None}))
    assert decoded.tables["tap_cp"].equals(listed.tables["tap_cp"])
    derived = decoded.tables["tap_cp"].query("derived")
    assert np.array_equal(derived[["r_R", "x_c"]], [[0.47, 0.06], [0.63, 1], [0.95, 1]])
