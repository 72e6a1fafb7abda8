"""A results folder, read for drawing."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from wakeflow.errors import InputError
from wakeflow.files import read_csv
from wakeflow.report.labels import setting_label, setting_values
from wakeflow.report.style import COLOURS, FITTED, closure_label
from wakeflow.report.uncertain import read_inputs
from wakeflow.wake import MEASURED, PROFILE_COLUMNS, Run, Station, Verdict, judge
from wakeflow.wake.grid import GRID_COLUMNS
from wakeflow.wake.profiles import marked
from wakeflow.wake.ranges import UncertainInputs
from wakeflow.wake.residuals import Residuals
from wakeflow.wake.scores import SCORE_COLUMNS
from wakeflow.wake.verdict import Setting, settings_of
from wakeflow.workflow.folder import ResultsFolder

IMPORTED = "imported"

_TEXT = ("run", "source", "station", "closure", "quantity", "status", "notes", "flag")
_SUMMARY_COLUMNS = ("run", "closure", "turbine", "status", "notes")
# More lines than this, or more kinds of dash, cannot be told apart in print.
_MOST_LINES = 8
_MOST_SETTINGS = 4


@dataclass(frozen=True)
class Series:
    """One closure in one setting: a run, or the runs of several arm positions."""

    label: str
    closure: str
    setting: int
    runs: tuple[Run, ...]

    @property
    def converged(self) -> bool:
        return all(run.converged for run in self.runs)


@dataclass(frozen=True)
class Results:
    """The manifest and tables of a results folder. A table that is absent is empty."""

    folder: Path
    manifest: Mapping[str, Any]
    summary: pd.DataFrame
    profiles: pd.DataFrame
    scores: pd.DataFrame
    grid: pd.DataFrame

    @cached_property
    def runs(self) -> list[Run]:
        """The CFD runs: those of a study with a tunnel, and imported ones.

        An imported run is taken on trust, under a name that says so. So is a fitted one named.
        """
        failed = self.summary["run"][~self.summary["status"].isin(["converged", IMPORTED])]
        sound = set(self.summary["run"]) - set(failed)
        return [
            Run(
                name=entry["name"],
                closure=entry["closure"]
                + " (unchecked)" * (entry["name"] in self.imported)
                + FITTED * bool(entry.get("fitted")),
                speed=entry["settings"]["inflow"]["speed"],
                converged=entry["name"] in sound,
                stations=frozenset(station["name"] for station in entry["stations"]),
                swept=entry["swept"],
                grid=entry.get("grid"),
                grid_group=entry.get("grid_group"),
                tolerance=entry["settings"].get("solver", {}).get("tolerance", 0.0),
            )
            for entry in self.manifest["runs"]
            if entry["settings"].get("tunnel") or entry["name"] in self.imported
        ]

    @cached_property
    def imported(self) -> list[str]:
        """The runs that another program solved."""
        return [entry["name"] for entry in self.manifest["runs"] if entry.get("imported")]

    @cached_property
    def settings(self) -> list[Setting]:
        """The groups of runs within which closures may be compared."""
        return settings_of(self.runs)

    @cached_property
    def series(self) -> list[Series]:
        found = []
        for index, setting in enumerate(self.settings):
            for closure in dict.fromkeys(run.closure for run in setting.runs):
                label = ", ".join(
                    filter(None, [closure_label(closure), self.label(setting.values)])
                )
                runs = tuple(run for run in setting.runs if run.closure == closure)
                found.append(Series(label, closure, index, runs))
        return found

    @cached_property
    def shown(self) -> list[Series]:
        """What a printed figure shows: every converged series if few, else one setting's."""
        sound = [series for series in self.series if series.converged] or self.series
        settings = {series.setting for series in sound}
        if len(sound) <= _MOST_LINES and len(settings) <= _MOST_SETTINGS:
            return sound
        base = self.manifest.get("base") or {}

        def merit(index: int) -> tuple[int, int]:
            """First the study's own values, as they stand outside the sweep; then most closures."""
            values = self.settings[index].values
            unchanged = sum(key in base and base[key] == value for key, value in values.items())
            return unchanged, sum(series.setting == index for series in sound)

        leading = max(sorted(settings), key=merit)
        if looks := self.setting_looks:
            unlike = [dashes != looks[leading][1] for _, dashes in looks]
            return sorted(sound, key=lambda one: (one.setting != leading, unlike[one.setting]))
        chosen = [series for series in sound if series.setting == leading]
        return chosen + [s for s in sound if s not in chosen and s.runs[0].name in self.imported]

    @cached_property
    def setting_looks(self) -> list[tuple[int, int]]:
        """Each setting's colour and dashes, by number; empty where colours tell the closures.

        One closure leaves the colours free for a swept key, which more settings than dashes need.
        """
        closures = {series.closure for series in self.series}
        if len(closures) > 1 or not _MOST_SETTINGS < len(self.settings) <= _MOST_LINES:
            return []
        swept = [dict(setting.values) for setting in self.settings]
        for key in swept[0]:
            colours = _numbered([values.get(key) for values in swept])
            dashes = _numbered([values | {key: None} for values in swept])
            if 0 < max(colours) < len(COLOURS) and max(dashes) < _MOST_SETTINGS:
                return list(zip(colours, dashes, strict=True))
        return []

    @cached_property
    def verdicts(self) -> list[Verdict]:
        return judge(self.scores, self.runs, self.residuals, self.inputs)

    @cached_property
    def inputs(self) -> UncertainInputs | None:
        """The ranges of the uncertain inputs, and the runs that span them."""
        return read_inputs(self.folder, self.manifest, self.runs)

    @cached_property
    def residuals(self) -> Residuals:
        return Residuals(self.profiles, *([self.inputs.profiles] if self.inputs else []))

    @cached_property
    def stations(self) -> dict[str, Station]:
        """Each station by name; if a sweep moves it, as the first run shown has it."""
        leading = [run.name for series in self.shown[:1] for run in series.runs]
        found: dict[str, Any] = {}
        for entry in self.manifest["runs"]:
            for station in entry["stations"]:
                if station["name"] not in found or entry["name"] in leading:
                    found[station["name"]] = station
        return {name: Station.model_validate(station) for name, station in found.items()}

    @cached_property
    def moving_stations(self) -> set[str]:
        """The stations whose x differs from run to run."""
        return {
            station["name"]
            for entry in self.manifest["runs"]
            for station in entry["stations"]
            if station.get("x") != self.stations[station["name"]].x
        }

    @cached_property
    def measured(self) -> pd.DataFrame:
        return self.profiles[self.profiles["source"] == MEASURED]

    @cached_property
    def synthetic(self) -> bool:
        """Whether any measured point is made up."""
        return bool(marked(self.measured, "synthetic").any())

    def study(self, run: str | None = None) -> Mapping[str, Any]:
        """The settings of a run; by default those of the first one shown."""
        if run is None and self.shown:
            run = self.shown[0].runs[0].name
        entries = self.manifest["runs"]
        return next((e["settings"] for e in entries if run in (None, e["name"])), {})

    def rotors(self, run: str | None = None) -> list[tuple[float, float, float, float]]:
        """Each turbine's x, y, hub height and diameter, in metres."""
        study = self.study(run)
        return [
            (t["x"], t.get("y") or 0.0, t["hub_height"], study["rotors"][t["rotor"]]["diameter"])
            for t in study["turbines"]
        ]

    def label(self, values: Mapping[str, Any]) -> str:
        """A short name for a setting, from those of its values that vary in the study."""
        return setting_label(values, self._swept_values)

    def reference_label(self, name: str) -> str:
        """The name of a line that is drawn for the leading setting alone, with that setting."""
        return ", ".join(
            filter(None, [name, self.label(self.settings[self.shown[0].setting].values)])
        )

    def run_label(self, run: Run) -> str:
        own = {key: value for key, value in run.swept.items() if key != "model.closure"}
        grid = "" if run.is_primary else f"{run.grid} grid"
        return ", ".join(filter(None, [closure_label(run.closure), self.label(own), grid]))

    def samples(self, run: str) -> Path:
        """Where in the folder the samples of a run are."""
        if run in self.imported:
            from wakeflow.study.sweep import safe_name  # slow to import, and rarely needed

            run = safe_name(run)
        return Path("samples", run)

    def run_files(self, run: str) -> Path:
        """The folder with a run's own tables, which outlive runs/."""
        return ResultsFolder(self.folder).run_files(run)

    def table(self, *parts: str | Path) -> pd.DataFrame:
        """A further table of the folder; empty if a run did not get far enough to write it."""
        path = self.folder.joinpath(*parts)
        if parts[0] == "runs":
            path = self.run_files(str(parts[1])).joinpath(*parts[2:])
        return read_csv(path) if path.is_file() else pd.DataFrame()

    @cached_property
    def _swept_values(self) -> dict[str, list[Any]]:
        return setting_values(entry["swept"] for entry in self.manifest["runs"])


def _numbered(values: list[Any]) -> list[int]:
    """Each value's place among the distinct ones. They may be mappings, which have no hash."""
    firsts = [values.index(value) for value in values]
    return [sorted(set(firsts)).index(first) for first in firsts]


def load_results(folder: Path | str) -> Results:
    """Read the folder that `wakeflow run` wrote."""
    folder = Path(folder)
    return Results(
        folder=folder,
        manifest=_read_manifest(folder),
        summary=_read(folder / "summary.csv", _SUMMARY_COLUMNS),
        profiles=_read(folder / "profiles.csv", PROFILE_COLUMNS),
        scores=_read(folder / "scores.csv", SCORE_COLUMNS),
        grid=_read(folder / "grid_convergence.csv", GRID_COLUMNS),
    )


def _read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / "manifest.json"
    if not path.is_file():
        inside = sorted(folder.glob("*/manifest.json")) if folder.is_dir() else []
        hint = f"did you mean {inside[0].parent}?" if inside else "`wakeflow run` makes one"
        raise InputError(f"{folder} is not a results folder: it has no manifest.json; {hint}")
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        if manifest["format"] != 1:
            raise InputError(f"{path} has format {manifest['format']}; upgrade wakeflow to read it")
        for entry in manifest["runs"]:
            for key in {"name", "swept", "settings", "stations"} - set(entry):
                raise KeyError(key)
    except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error!r}); `wakeflow run` writes it anew") from None
    return manifest


def _read(path: Path, columns: tuple[str, ...]) -> pd.DataFrame:
    table = read_csv(path, text=_TEXT) if path.is_file() else pd.DataFrame()
    missing = [name for name in columns if name not in table]
    if len(table) and columns[0] in missing:
        raise InputError(f"{path} has no column `{columns[0]}`; `wakeflow run` writes it anew")
    table = table.reindex(columns=[*table.columns, *missing])
    return table.assign(**{name: "" for name in missing if name in _TEXT})
