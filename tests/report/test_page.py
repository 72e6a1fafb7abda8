import json
import re

import pytest
from matplotlib.image import imread

from tests.report.folders import write_results
from wakeflow.errors import RunError
from wakeflow.files import read_csv, write_json
from wakeflow.report import write_report


def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


def test_the_page_is_self_contained_and_in_order(drawn):
    text = page(drawn)
    assert not re.search(r'src="(?!data:)|href="(?!#|data:|figures/)|@import|url\(', text)
    sections = re.findall(r'<section id="([\w-]+)"', text)
    assert sections[:2] == ["answer", "doubts"]
    assert sections[-1] == "reproduce"
    assert all(item in text for item in ("ab" * 32, "Nobody measured this.", "wakeflow 0.1.0"))


def test_every_figure_is_png_pdf_and_csv_at_a_journal_width(drawn):
    pictures = list((drawn / "figures").glob("*.png"))
    stems = {path.stem for path in pictures}
    assert {"profiles-evolution", "flow-anisotropy", "flow-mesh", "convergence-grids"} <= stems
    for path in pictures:
        assert round(imread(path).shape[1] / 200 * 25.4) in (90, 190)
        assert b"/Type3" not in path.with_suffix(".pdf").read_bytes()
        assert len(read_csv(path.with_suffix(".csv")))
    assert all((drawn / link).is_file() for link in re.findall('href="(figures/.*?)"', page(drawn)))


def test_loads_stand_beside_bem_and_published_values(drawn):
    loads = read_csv(drawn / "figures/loads-by-run-table.csv").iloc[0]
    assert [loads["BEM thrust (N)"], loads["BEM torque (N m)"]] == pytest.approx([30, 1])
    published = read_csv(drawn / "figures/loads-published-table.csv").iloc[0]
    assert [published["Published"], published["LRR"]] == pytest.approx([0.77, 0.721])


def test_a_hundred_runs_leave_the_figures_legible_and_name_a_wrong_key(hundred_runs):
    shown = read_csv(hundred_runs / "figures/profiles-u-horizontal.csv")["series"].unique()
    assert len(shown) == 6
    assert (hundred_runs / "figures/sweep-bias_u-ct.png").is_file()
    assert "no result &#39;rsme_u&#39;; try rmse_u" in page(hundred_runs)


def test_a_redraw_marks_synthetic_data_and_removes_only_its_own_old_figures(tmp_path, cli):
    write_report(write_results(tmp_path, closures=["lrr"], synthetic=True))
    assert read_csv(tmp_path / "figures/profiles-u-horizontal.csv")["synthetic"].all()
    assert "synthetic data" in page(tmp_path)
    (tmp_path / "figures/mine.png").write_text("mine")
    write_results(tmp_path, closures=["lrr"], measured=False, failed=["lrr-0"])
    (tmp_path / "profiles.csv").unlink()
    assert "0 of 1 runs converged" in cli("report", tmp_path).stdout
    assert [path.name for path in (tmp_path / "figures").glob("*.png")] == ["mine.png"]


def test_a_study_without_cfd_reports_its_measurements_problems(tmp_path):
    run = {"name": "run", "swept": {}, "settings": {"inflow": {"speed": 5}}, "stations": []}
    broken = {"kind": "hotwire", "folder": "measurements/wire", "problems": ["p3 is cut off"]}
    broken["reduced"] = False
    write_json(tmp_path / "manifest.json", {"format": 1, "runs": [run], "measurements": [broken]})
    write_report(tmp_path)
    assert "p3 is cut off" in page(tmp_path)
    assert 'id="answer"' not in page(tmp_path)


def test_a_part_that_cannot_be_drawn_fails_the_command_but_not_the_page(tmp_path):
    write_results(tmp_path, closures=["lrr"], measured=False, fields=True)
    (tmp_path / "profiles.csv").unlink()
    (tmp_path / "samples/lrr-0/plan.csv").write_text("x_m\n1\n")
    with pytest.raises(RunError, match="flow"):
        write_report(tmp_path)
    assert "could not be drawn" in page(tmp_path)
    assert 'id="convergence"' in page(tmp_path)


@pytest.mark.parametrize(
    ("manifest", "message"),
    [(None, "no manifest.json"), ("{", "damaged"), (json.dumps({"format": 2}), "upgrade")],
)
def test_a_folder_that_holds_no_results_is_bad_input(tmp_path, cli, manifest, message):
    if manifest:
        (tmp_path / "manifest.json").write_text(manifest)
    assert message in cli("report", tmp_path, code=2).stderr
