"""What is allowed in a study, yet may not be what its author meant."""

from collections.abc import Iterator

from wakeflow.errors import RunError
from wakeflow.files import read_blade, read_polar
from wakeflow.rotor import Rotor, RotorSpec, load_rotor, solve_bem
from wakeflow.study.checks import unused_polars
from wakeflow.study.keys.study import Study
from wakeflow.study.plan import Plan

_MOST_OPERATING_POINTS = 12
_LIKELY_A_PERCENTAGE = 0.25


def doubts_of(plan: Plan) -> list[str]:
    """Warnings about a plan that `check_plan` has passed, each given once."""
    found: list[str] = []
    rotors: dict[str, Rotor] = {}
    points: set[tuple[object, ...]] = set()
    for study in (run.study for run in plan.runs):
        found += _of_inflow(study)
        for number, turbine in enumerate(study.turbines, start=1):
            spec, rpm = study.rotors[turbine.rotor], study.rpm_of(turbine)
            if not spec.has_blades:
                continue
            if (identity := spec.model_dump_json()) not in rotors:
                rotors[identity] = load_rotor(spec)
                found += _of_files(turbine.rotor, spec, rotors[identity])
            point = (identity, rpm, turbine.pitch, study.inflow.speed, study.air)
            is_new = point not in points and len(points) < _MOST_OPERATING_POINTS
            if is_new and rpm is not None and not turbine.loads:
                points.add(point)
                doubts = _in_open_air(study, rotors[identity], rpm, turbine.pitch)
                found += [f"turbine {number} at {rpm:,.0f} rpm: {doubt}" for doubt in doubts]
    used = {turbine.rotor for run in plan.runs for turbine in run.study.turbines}
    found += [
        f"rotors.{name}: no turbine uses it" for name in plan.study.rotors if name not in used
    ]
    return list(dict.fromkeys(found))


def _of_inflow(study: Study) -> Iterator[str]:
    if (intensity := study.inflow.turbulence_intensity) > _LIKELY_A_PERCENTAGE:
        yield (
            f"inflow.turbulence_intensity: {intensity:g} is {intensity * 100:g} %; "
            f"for {intensity:g} % write {intensity / 100:g}"
        )


def _of_files(name: str, spec: RotorSpec, rotor: Rotor) -> Iterator[str]:
    """What the readers had to assume."""
    assert spec.blade is not None
    blade = read_blade(spec.blade)
    yield from (f"{spec.blade}: {note}" for note in blade.notes)
    yield from (f"rotors.{name}: {note}" for note in rotor.notes)
    named = [source.file for sources in spec.polars.values() for source in sources if source.file]
    for polar in (*blade.polars.values(), *map(read_polar, named)):
        yield from (f"{polar.path}: {note}" for note in polar.notes)
    for airfoil in unused_polars(spec, rotor):
        yield f"rotors.{name}.polars.{airfoil}: the blade has no such airfoil"


def _in_open_air(study: Study, rotor: Rotor, rpm: float, pitch: float) -> list[str]:
    air = (study.air.density, study.air.kinematic_viscosity)
    try:
        doubts = solve_bem(rotor, study.inflow.speed, rpm, pitch, *air).doubts()
    except RunError as error:
        return [f"open-air BEM fails: {error}"]
    return [doubt for doubt in doubts if doubt not in rotor.notes]
