"""Which closure is nearest to the measurement, and whether its lead means anything."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd

from wakeflow.wake.profiles import Run, marked
from wakeflow.wake.scores import aspect_rows, pool

CLOSURE_KEY = "model.closure"
ASPECTS = ("speed", "stresses")

Outcome = Literal["winner", "tie", "untested", "single", "synthetic"]


@dataclass(frozen=True)
class Setting:
    """Runs that differ only in their closure, or in the stations on which they are scored."""

    values: Mapping[str, Any]
    runs: tuple[Run, ...]


@dataclass(frozen=True)
class Standing:
    """A closure's rms error and grid uncertainty (NaN if unknown), over U∞ or U∞²."""

    closure: str
    rmse: float
    grid_uncertainty: float


@dataclass(frozen=True)
class Verdict:
    """The closures of one setting, nearest first, for `speed` or for `stresses`.

    The outcome is `winner` if the nearest leads every other by more than the grid and the
    measurement uncertainty; `tie` if it fails to against those in `tied`; `untested` if it
    passes what is known, but one of the two is not; `single` if there is nothing to compare
    with; and `synthetic` if the measurement is made up, which ranks nothing. A lead in speed
    that is within the solver's `tolerance` is a tie too.
    """

    setting: Mapping[str, Any]
    aspect: str
    outcome: Outcome
    standings: tuple[Standing, ...]
    tied: tuple[str, ...]
    unranked: tuple[str, ...]
    quantities: tuple[str, ...]
    points: int
    measurement_uncertainty: float
    tolerance: float

    @property
    def margin(self) -> float:
        """The nearest closure's lead over the second; NaN if there is no second."""
        first, *rest = self.standings
        return rest[0].rmse - first.rmse if rest else np.nan

    @property
    def grid_uncertainty(self) -> float:
        """The grid uncertainty of the margin."""
        return math.hypot(*(standing.grid_uncertainty for standing in self.standings[:2]))


def settings_of(runs: Iterable[Run]) -> list[Setting]:
    """Group a sweep's runs so that like is compared with like.

    Positions of the traverse arm that share no station do not start new settings, nor do keys
    that move with them: those runs are parts of one simulated campaign.
    """
    primary = [run for run in runs if run.is_primary]
    keys = dict.fromkeys(key for run in primary for key in run.swept if key != CLOSURE_KEY)
    pooled = [key for key in keys if _splits_stations(key, primary)]
    if not any(key.partition(".")[0] == "arm" for key in pooled):
        pooled = []
    distinguishing = [key for key in keys if key not in pooled]
    groups: dict[str, tuple[dict[str, Any], list[Run]]] = {}
    for run in primary:
        values = {key: run.swept[key] for key in distinguishing if key in run.swept}
        groups.setdefault(_identity(values), (values, []))[1].append(run)
    return [Setting(values, tuple(members)) for values, members in groups.values()]


def judge(scores: pd.DataFrame, runs: Iterable[Run]) -> list[Verdict]:
    """A verdict for each setting and aspect that has a converged, scored run."""
    verdicts = (
        _judge_setting(scores, setting, aspect)
        for setting in settings_of(runs)
        for aspect in ASPECTS
    )
    return [verdict for verdict in verdicts if verdict is not None]


def _identity(value: Any) -> str:
    return json.dumps(value, sort_keys=True, default=str)


def _splits_stations(key: str, runs: list[Run]) -> bool:
    stations: dict[str, set[str]] = {}
    for run in runs:
        if key in run.swept:
            if not run.stations:
                return False
            stations.setdefault(_identity(run.swept[key]), set()).update(run.stations)
    return len(stations) > 1 and all(a.isdisjoint(b) for a, b in combinations(stations.values(), 2))


def _judge_setting(scores: pd.DataFrame, setting: Setting, aspect: str) -> Verdict | None:
    # A closure with one unconverged part would be judged on fewer stations than its rivals.
    unsound = {run.closure for run in setting.runs if not run.converged}
    closures = {run.name: run.closure for run in setting.runs if run.closure not in unsound}
    rows = aspect_rows(scores[scores["run"].isin(list(closures))], aspect)
    rows = rows.assign(closure=rows["run"].map(closures))
    made_up = marked(rows, "synthetic")
    if not made_up.all():
        rows = rows[~made_up]
    everyone = rows["closure"].nunique()
    rows = rows[rows.groupby(["station", "quantity"])["closure"].transform("nunique") == everyone]
    if rows.empty:
        return None
    by_closure = {str(closure): part for closure, part in rows.groupby("closure", sort=False)}
    standings = [
        Standing(closure, pool(part), pool(part, "grid_uncertainty"))
        for closure, part in by_closure.items()
    ]
    if not made_up.all():
        standings.sort(key=lambda standing: standing.rmse)
    first, *rest = standings
    measurement = pool(by_closure[first.closure], "measurement_uncertainty")
    tolerance = max(run.tolerance for run in setting.runs) if aspect == "speed" else 0.0
    # What is known of the measurement's uncertainty still counts where the rest is unknown.
    stated = by_closure[first.closure].fillna({"measurement_uncertainty": 0.0})
    floor = max(tolerance, pool(stated, "measurement_uncertainty"))
    tied = tuple(
        rival.closure
        for rival in rest
        if rival.rmse - first.rmse <= max(floor, _known_between(first, rival))
    )
    outcome: Outcome = "winner"
    if made_up.all():
        outcome, tied = "synthetic", ()
    elif not rest:
        outcome = "single"
    elif tied:
        outcome = "tie"
    elif np.isnan([measurement, *(standing.grid_uncertainty for standing in standings)]).any():
        outcome = "untested"
    everyone_planned = dict.fromkeys(run.closure for run in setting.runs)
    return Verdict(
        setting=setting.values,
        aspect=aspect,
        outcome=outcome,
        standings=tuple(standings),
        tied=tied,
        unranked=tuple(closure for closure in everyone_planned if closure not in by_closure),
        quantities=tuple(rows["quantity"].unique()),
        points=int(by_closure[first.closure]["points"].sum()),
        measurement_uncertainty=measurement,
        tolerance=tolerance,
    )


def _known_between(first: Standing, second: Standing) -> float:
    """The grid uncertainty of a lead, counting a part that is unknown as zero."""
    return float(np.hypot(*np.nan_to_num([first.grid_uncertainty, second.grid_uncertainty])))
