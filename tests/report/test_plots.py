import re

import numpy as np
import pandas as pd
import pytest

from tests.report.folders import OFFSETS, wake, write_results
from wakeflow.errors import InputError
from wakeflow.report import load_results, new_figure, plot_plan, plot_profile, plot_sweep
from wakeflow.report.labels import axis_label, cell, column_cells, setting_label
from wakeflow.report.plots.profiles import ProfileSet
from wakeflow.report.sections import comparison, resolved, studies
from wakeflow.report.style import closure_colour


def lines(axes):
    return {line.get_label(): line for line in axes.lines}


def test_a_profile_is_drawn_on_the_callers_axes_in_the_closures_colour(drawn):
    _, axes = new_figure()
    assert plot_profile(axes, load_results(drawn), "3D", "deficit") is axes
    found = lines(axes)
    assert found["LRR"].get_color() == closure_colour("lrr")
    assert found["LRR"].get_ydata().max() == pytest.approx(0.6 / 1.45 - 0.021)
    assert (len(found["Measured"].get_xdata()), len(found["Flagged"].get_xdata())) == (20, 1)
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("y/D", r"Deficit 1 − U/U$_\infty$")


def test_one_closure_s_rotor_models_get_colours_and_its_arm_dashes(tmp_path):
    sweep = {"model.rotor": ["disk", "mrf", "sliding"], "arm": [None, {"x": 4}]}
    base = {"model.rotor": "sliding", "arm": None}
    results = load_results(write_results(tmp_path, ("lrr",), sweep, base=base))
    assert results.shown[0].label == "LRR, rotor sliding, arm none"
    assert all(series.label.endswith("arm none") for series in results.shown[:3])
    found = {c.look.label: c.look for c in ProfileSet(results).panel("3D", "u").curves}
    alone, with_arm = (
        [found[f"LRR, rotor {model}, arm {arm}"] for model in sweep["model.rotor"]]
        for arm in ("none", "present")
    )
    assert len({look.colour for look in alone}) == 3
    assert [look.colour for look in alone] == [look.colour for look in with_arm]
    assert [bool(look.dashes) for look in alone + with_arm] == [False] * 3 + [True] * 3


def test_the_views_of_resolved_blades_leave_out_no_rotor_model(tmp_path):
    sweep = {"model.rotor": ["mrf", "sliding"], "inflow.speed": [6, 7, 8, 9]}
    results = load_results(write_results(tmp_path, ("lrr",), sweep, failed=["lrr-4"]))
    drawn = resolved.runs_drawn(results, results.runs)
    assert [run.name for run in drawn] == ["lrr-0", "lrr-5", "lrr-1"]


def test_a_vertical_line_stands_upright_about_the_hub(tmp_path):
    results = load_results(write_results(tmp_path, stations=[("up", 3, "z")]))
    line = lines(plot_profile(new_figure()[1], results, "up"))["SSG"]
    assert line.get_ydata()[line.get_xdata().argmin()] == 0


def test_intensity_uses_only_the_components_that_were_measured(drawn):
    measured, sst, *_ = ProfileSet(load_results(drawn)).panel("3D", "intensity").curves
    truth = wake(np.array([[3.0, 0, 1]]))["uu"][0]
    assert measured.y[10] == pytest.approx(truth**0.5 / 10)
    assert sst.y[20] / measured.y[10] == pytest.approx((1 + 5 * 0.081) ** 0.5)
    assert measured.uncertainty[10] == pytest.approx(((truth + 0.1) ** 0.5 - truth**0.5) / 10)


def test_difference_and_grid_band_have_their_known_sizes(drawn):
    profiles = ProfileSet(load_results(drawn))
    lrr = profiles.panel("3D", "difference").curves[2]
    assert len(lrr.x) == 20
    assert lrr.y.max() == pytest.approx(100 * 0.021 / (1 - 0.6 / 1.45))
    assert profiles.panel("3D", "u").curves[1].uncertainty == pytest.approx(0.00125)


def test_a_sweep_has_a_labelled_line_per_closure_and_no_failed_run(hundred_runs):
    axes = plot_sweep(new_figure()[1], load_results(hundred_runs), "turbines.0.pitch", "rmse_u")
    labelled = {name: line for name, line in lines(axes).items() if not name.startswith("_")}
    assert len(labelled) == len(OFFSETS)
    expected = 0.02 + 0.002 * np.arange(5)
    assert labelled["LRR, tip speed ratio 3"].get_ydata() == pytest.approx(expected)
    assert labelled["SSG, tip speed ratio 3"].get_xdata().tolist() == [1, 2, 3, 4]


def test_a_switch_is_a_category_and_gets_its_own_table(tmp_path):
    results = load_results(write_results(tmp_path, sweep={"model.rotor_turbulence": [True, False]}))
    axes = plot_sweep(new_figure()[1], results, "model.rotor_turbulence", "ct")
    assert [label.get_text() for label in axes.get_xticklabels()] == ["on", "off"]
    tables = comparison.section(ProfileSet(results)).tables
    (table,) = [item.data.set_index("Model") for item in tables if "Speed, on" in item.data]
    assert table.loc["LRR", ["Speed, on", "Speed, off"]].tolist() == pytest.approx([0.02, 0.022])


def test_a_plan_view_puts_the_wake_behind_the_rotor(drawn):
    image = plot_plan(new_figure()[1], load_results(drawn), "lrr-0").images[-1]
    row, column = np.unravel_index(image.get_array().argmin(), image.get_array().shape)
    left, right, bottom, top = image.get_extent()
    assert left + (right - left) * (column + 0.5) / 41 == pytest.approx(0.25)
    assert bottom + (top - bottom) * (row + 0.5) / 13 == pytest.approx(0)


def test_an_unknown_station_is_refused_with_the_choices(drawn):
    with pytest.raises(InputError, match="3D, 5D"):
        plot_profile(new_figure()[1], load_results(drawn), "4D")


def test_numbers_keep_their_digits_and_line_up():
    printed = [cell(v) for v in (np.nan, 123456.0, -0.012345678, 2e-9, True)]
    assert printed == ["–", "123,456", "−0.01235", "2.000e−09", "yes"]
    assert column_cells(pd.Series([0.721, 0.78104, np.nan])) == ["0.7210", "0.7810", "–"]
    assert column_cells(pd.Series([5.0, 5.5])) == ["5.0", "5.5"]


def test_labels_carry_units_and_tell_long_values_apart():
    assert axis_label("inflow.speed") == "Inflow: speed (m/s)"
    assert axis_label("turbines.0.pitch") == "Turbine 1: pitch (°)"
    assert axis_label("bias_uv") == "Bias of u′v′/U∞²"
    layouts = [[{"x": 0}], [{"x": 1}], [{"x": 0}, {"x": 1}]]
    labels = [setting_label({"turbines": one}, {"turbines": layouts}) for one in layouts]
    assert labels == ["turbines ×1 #1", "turbines ×1 #2", "turbines ×2"]


def test_the_manuals_example_runs(repository, drawn, tmp_path, monkeypatch):
    (example,) = re.findall(
        r"```python\n(.*?)```", (repository / "docs/results.md").read_text(), re.S
    )
    (tmp_path / "results").symlink_to(drawn)
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    assert (tmp_path / "wake.pdf").read_bytes().startswith(b"%PDF")


def test_studies_share_a_figure_only_on_common_ground(drawn, tmp_path):
    other = write_results(tmp_path, closures=["ssg", "k-omega-sst"], fields=True, name="Other")
    (item,) = studies.section([ProfileSet(load_results(f)) for f in (drawn, other)]).figures
    assert set(item.data["series"]) == {"Made-up wake: k-ω SST", "Other: k-ω SST"}
    assert set(item.data["y_axis"]) == {"Deficit 1 − U/U∞", "√(2k/3)/U∞"}
    on_axis = item.data.query("panel == 'y/D = 0' and x == 4 and y_axis.str.startswith('Deficit')")
    assert on_axis["y"].tolist() == pytest.approx([0.375 - 0.081, 0.375 - 0.08])
