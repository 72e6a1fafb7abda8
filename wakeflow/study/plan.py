"""Read a study file, and expand it into its runs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wakeflow.errors import InputError
from wakeflow.files import read_yaml, validate
from wakeflow.study.keys.study import Study
from wakeflow.study.overrides import canonical, parse_override, value_at, with_value
from wakeflow.study.sweep import MAX_RUNS, combinations, run_name

_CLOSURE = "model.closure"


@dataclass(frozen=True)
class Run:
    """One combination of the sweep, with all its settings.

    In a grid study `grid` is fine, medium or coarse, and `grid_group` the fine run's name.
    """

    name: str
    study: Study
    swept: dict[str, Any]
    grid: str | None = None
    grid_group: str | None = None


@dataclass(frozen=True)
class Plan:
    """A study as written, after any overrides, and the runs that it asks for."""

    path: Path
    study: Study
    runs: tuple[Run, ...]

    @property
    def swept_keys(self) -> list[str]:
        return list(dict.fromkeys(key for run in self.runs for key in run.swept))


def load_study(path: Path | str, overrides: Iterable[str] = ()) -> Plan:
    """Read a study file, or the study.yaml of a folder. `overrides` are `KEY=YAML` texts."""
    path = _study_file(Path(path))
    data = read_yaml(path)
    if not isinstance(data, dict):
        raise InputError(f"{path}: a study is a set of keys; `wakeflow init DIR` writes one")
    changes = [parse_override(text) for text in overrides]
    try:
        for key, value in changes:
            data = with_value(_without_sweep_of(data, key), key, value)
    except InputError as error:
        raise InputError(f"--set {error}") from None
    data = {"name": path.resolve().parent.name, **data, "sweep": data.get("sweep") or {}}
    try:
        swept = (
            combinations(data["sweep"], path.parent) if isinstance(data["sweep"], dict) else [{}]
        )
        variants = [_with_values(data, values) for values in swept]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    try:
        study = validate(Study, data, path)
    except InputError:
        # A key that the sweep supplies need not be given twice.
        study = _validated(variants[0], swept[0], path)
    own = study.model_dump(mode="json")
    runs = [
        run
        for values, variant in zip(swept, variants, strict=True)
        for placed in _by_arm_position(_run(_validated(variant, values, path), values, own, data))
        for run in _by_grid(placed)
    ]
    _check_names(runs, path)
    return Plan(path, study, tuple(runs))


def _study_file(path: Path) -> Path:
    candidates = [path / "study.yaml", path / "study.yml"] if path.is_dir() else [path]
    for candidate in candidates:
        if candidate.is_file():
            return candidate
    raise InputError(f"there is no study file {candidates[0]}; `wakeflow init DIR` writes one")


def _without_sweep_of(data: dict[str, Any], key: str) -> dict[str, Any]:
    """A key that is set on the command line is no longer swept."""
    sweep = data.get("sweep")
    if not isinstance(sweep, dict):
        return data
    return {**data, "sweep": {k: v for k, v in sweep.items() if canonical(str(k)) != key}}


def _with_values(data: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    for key, value in values.items():
        data = with_value(data, key, value)
    return data


def _validated(data: dict[str, Any], values: dict[str, Any], path: Path) -> Study:
    try:
        return validate(Study, {**data, "sweep": {}} if values else data, path)
    except InputError as error:
        run = ", ".join(f"{key} = {value}" for key, value in values.items())
        raise InputError(f"{error}\n  (in the sweep's run with {run})" if run else error) from None


def _run(study: Study, values: dict[str, Any], own: Any, written: Any) -> Run:
    settings = study.model_dump(mode="json") if set(values) - {_CLOSURE} else {}
    differences = {
        key: value
        for key, value in values.items()
        if key != _CLOSURE
        and (value_at(written, key) is None or value_at(settings, key) != value_at(own, key))
        and not _is_default(study, key, settings, written)
    }
    return Run(run_name(study.model.closure if study.tunnel else "run", differences), study, values)


def _is_default(study: Study, key: str, settings: Any, written: Any) -> bool:
    """Whether a key that the file leaves out has, in this run, the value it would have had."""
    *parents, last = key.split(".")
    owner: Any = study
    for step in parents:
        owner = (
            owner[0 if step == "*" else int(step)]
            if isinstance(owner, list)
            else (owner.get(step) if isinstance(owner, dict) else getattr(owner, step, None))
        )
    field = getattr(type(owner), "model_fields", {}).get(last)
    unset = value_at(written, key) is None
    return unset and field is not None and field.default == value_at(settings, key)


def _by_arm_position(run: Run) -> Iterator[Run]:
    arm = run.study.arm
    if arm is None or not arm.positions:
        yield run
        return
    for position in arm.positions:
        placed = arm.model_copy(update={**dict(position), "positions": []})
        swept = {"arm.x": position.x}
        study = run.study.model_copy(update={"arm": placed})
        yield Run(run_name(run.name, swept), study, run.swept | swept)


def _by_grid(run: Run) -> Iterator[Run]:
    mesh = run.study.mesh
    if not (mesh.grid_study and run.study.tunnel):
        yield run
        return
    for steps, grid in enumerate(("fine", "medium", "coarse")):
        cells = mesh.cells_per_diameter / mesh.refinement_ratio**steps
        coarser = mesh.model_copy(update={"cells_per_diameter": cells, "grid_study": False})
        name = run_name(run.name, {"grid": grid} if steps else {})
        study = run.study.model_copy(update={"mesh": coarser})
        yield replace(run, name=name, study=study, grid=grid, grid_group=run.name)


def _check_names(runs: list[Run], path: Path) -> None:
    if len(runs) > MAX_RUNS:
        raise InputError(f"{path}: sweep: {len(runs):,} runs are over the limit of {MAX_RUNS:,}")
    seen = set()
    for run in runs:
        if run.name.lower() in seen:
            raise InputError(
                f"{path}: sweep: the run {run.swept} comes twice; list each value once"
            )
        seen.add(run.name.lower())
