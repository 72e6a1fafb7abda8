"""`wakeflow hotwire`: calibrate a probe, plan a traverse, and reduce its records."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wakeflow.errors import InputError, RunError

if TYPE_CHECKING:
    import pandas as pd

    from wakeflow.hotwire import Reduction
    from wakeflow.hotwire.probe import Probe
    from wakeflow.report.section import FigureItem

app = typer.Typer(help="Hot-wire calibrations and campaigns.", no_args_is_help=True)

CampaignFile = Annotated[Path, typer.Argument(help="A hot-wire campaign file.")]
CalibrationFile = Annotated[
    Path, typer.Argument(help="A calibration table, a saved calibration, or a campaign file.")
]
Columns = Annotated[
    str | None, typer.Option(help="Each column's role, such as speed,e1,e2,yaw,skip.")
]
Cores = Annotated[int | None, typer.Option(min=1, help="Processes; by default one per core.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


@app.command()
def overheat(
    resistance: Annotated[float, typer.Argument(help="The wire's resistance at 20 °C, in ohms.")],
    wire_c: Annotated[float, typer.Option(help="The wire's working temperature.")] = 250.0,
    flow_c: Annotated[float, typer.Option(help="The air's temperature.")] = 20.0,
    leads: Annotated[float, typer.Option(help="Lead, support and cable, in ohms.")] = 0.0,
    coefficient: Annotated[float, typer.Option(help="Of resistance, per kelvin.")] = 0.0036,
    as_json: AsJson = False,
) -> None:
    """The resistances to set on a 20:1 bridge."""
    from wakeflow import hotwire

    settings = hotwire.overheat(
        resistance, wire_c, flow_c=flow_c, coefficient_per_k=coefficient, leads_ohm=leads
    )
    _show(asdict(settings), as_json)


@app.command()
def calibrate(
    file: CalibrationFile,
    method: Annotated[
        str | None,
        typer.Option(help="kings-law, polynomial, effective-angle, cubic-surface or biharmonic."),
    ] = None,
    columns: Columns = None,
    degree: Annotated[int | None, typer.Option(help="Of the polynomial; 4 by default.")] = None,
    after: Annotated[Path | None, typer.Option(help="A later table, for the drift.")] = None,
    in_tunnel: Annotated[
        Path | None, typer.Option(help="A table taken as mounted, for the misalignment.")
    ] = None,
    save: Annotated[Path | None, typer.Option(help="Write the calibration as JSON.")] = None,
    plots: Annotated[Path | None, typer.Option(help="Draw the fit into this folder.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a calibration, and print its coefficients and errors."""
    probe, inputs = _load_probe(file, columns, method, degree, after, in_tunnel)
    summary = probe.calibration.summary()
    if probe.drift is not None:
        summary["drift"] = probe.drift
    if probe.misalignment_deg:
        summary["misalignment_deg"] = probe.misalignment_deg
    if save is not None:
        _protect(inputs, save)
        probe.calibration.save(save)
    if plots is not None:
        from wakeflow.report.sections.hotwire import calibration_figure

        _draw(
            calibration_figure(probe.calibration), plots, inputs, probe.calibration.points.synthetic
        )
    _show(summary, as_json)


@app.command()
def compare(
    file: CalibrationFile,
    columns: Columns = None,
    test: Annotated[Path | None, typer.Option(help="Score on this table's points.")] = None,
    leave_out_yaw: Annotated[
        bool, typer.Option("--leave-out-yaw", help="Leave out whole angles in place of speeds.")
    ] = False,
    plots: Annotated[Path | None, typer.Option(help="Draw the errors into this folder.")] = None,
    as_json: AsJson = False,
) -> None:
    """Compare the conversion methods on points left out of the fit, by yaw angle."""
    from wakeflow import hotwire

    probe, inputs = _load_probe(file, columns)
    roles = columns.replace(" ", "").split(",") if columns else None
    errors = hotwire.compare_methods(
        probe.calibration.points,
        leave_out="yaw" if leave_out_yaw else "speed",
        test=hotwire.read_calibration_table(test, roles) if test else None,
    )
    by_yaw = hotwire.summarise_errors(errors, by_yaw=True)
    if plots is not None:
        from wakeflow.report.sections.hotwire import methods_figure

        _draw(
            methods_figure(by_yaw),
            plots,
            [*inputs, test or file],
            probe.calibration.points.synthetic,
        )
    tables = {"by_yaw": _rows(by_yaw), "methods": _rows(hotwire.summarise_errors(errors))}
    _show(tables | {"synthetic": probe.calibration.points.synthetic}, as_json)


@app.command()
def reduce(
    campaign: CampaignFile,
    out: Annotated[Path, typer.Option(help="The profile table to write, as CSV.")],
    details: Annotated[
        Path | None,
        typer.Option(help="A folder for spectra, phase averages, and results to reuse next time."),
    ] = None,
    cores: Cores = None,
) -> None:
    """Reduce a campaign's records to a profile table with error bars."""
    from wakeflow.files import write_csv
    from wakeflow.hotwire import Reduction, campaign_files

    extra = [details / name for name in Reduction.FILES] if details else []
    _protect(campaign_files(campaign), out, *extra)
    reduction = _reduce(campaign, details, cores)
    write_csv(out, reduction.profiles)
    if details is not None:
        reduction.write(details)
    label = " synthetic" if reduction.synthetic else ""
    reused = f" ({reduction.reused} unchanged)" if reduction.reused else ""
    typer.echo(f"{len(reduction.points)}{label} points{reused} written to {out}", err=True)
    _fail_on(reduction.problems)


@app.command()
def synthesize(
    campaign: Annotated[Path, typer.Argument(help="A campaign file with a `synthetic` block.")],
    out: Annotated[Path, typer.Option(help="A new folder for the records and their truth.")],
) -> None:
    """Write synthetic records of an analytic wake, and print the path of their campaign file."""
    from wakeflow import hotwire

    typer.echo(hotwire.synthesize(campaign, out))


@app.command()
def plan(
    study: Annotated[Path, typer.Argument(help="A study file, or its folder.")],
    out: Annotated[Path | None, typer.Option(help="CSV file; by default, print.")] = None,
    step: Annotated[
        float | None, typer.Option(help="Metres between points; by default D/20.")
    ] = None,
    precision: Annotated[float, typer.Option(help="Of the mean speed, at 95 %.")] = 0.01,
    stress_precision: Annotated[float | None, typer.Option(help="Of uu, at 95 %.")] = None,
    intensity: Annotated[float, typer.Option(help="The highest local one expected.")] = 0.15,
    integral_time: Annotated[
        float | None, typer.Option(help="In seconds; by default D/4 over the inflow speed.")
    ] = None,
) -> None:
    """Write a study's traverse points, with the sampling time for a wanted precision."""
    from wakeflow.files import write_csv
    from wakeflow.hotwire import sampling_time, traverse_plan
    from wakeflow.study import load_study

    settings = load_study(study).study
    if not settings.turbines or not (stations := settings.resolved_stations()):
        raise InputError(f"{study}: a plan needs `turbines` and `stations`")
    diameter = settings.rotors[settings.turbines[0].rotor].diameter
    step = diameter / 20 if step is None else step
    if not diameter / 1e4 <= step < math.inf:
        raise InputError(f"--step must be at least {diameter / 1e4:.2g} m, not {step:g}")
    if integral_time is None:
        integral_time = diameter / 4 / settings.inflow.speed
    seconds = sampling_time(intensity, integral_time, precision, stress_precision)
    lines = {}
    for station in stations:
        points = max(math.ceil(station.length / step - 1e-9), 1) + 1
        positions = station.model_copy(update={"points": points}).positions()
        lines[station.name] = station.coordinates(positions)
    table = traverse_plan(lines, seconds)
    if out is None:
        typer.echo(table.to_csv(index=False), nl=False)
    else:
        _protect([study, study / "study.yaml"], out)
        write_csv(out, table)
    typer.echo(
        f"{len(table)} points of {seconds:.3g} s: {len(table) * seconds / 60:.1f} min of sampling, "
        f"assuming an intensity of {intensity:g} and an integral time of {integral_time:.3g} s",
        err=True,
    )


@app.command()
def survey(
    campaign: Annotated[Path, typer.Argument(help="A campaign in the empty tunnel.")],
    out: Annotated[
        Path | None, typer.Option(help="A folder for inflow.yaml, its profile, and a figure.")
    ] = None,
    fan: Annotated[
        float | None, typer.Option(help="The setting to describe; by default the best covered.")
    ] = None,
    hub_height: Annotated[
        float | None, typer.Option(help="Give the speed at this height, not the mean.")
    ] = None,
    cores: Cores = None,
    as_json: AsJson = False,
) -> None:
    """Uniformity, turbulence and fan curve of the empty tunnel, and a study's inflow."""
    from wakeflow.hotwire import Survey, campaign_files, survey_tunnel

    reduction = _reduce(campaign, None, cores)
    found = survey_tunnel(reduction.profiles, fan=fan, hub_height=hub_height)
    if out is not None:
        from wakeflow.report.sections.hotwire import survey_figure

        inputs = campaign_files(campaign)
        _protect(inputs, *(out / name for name in Survey.FILES))
        _draw(survey_figure(found), out, inputs, found.synthetic)
        found.write(out)
    summary: dict[str, Any] = {"inflow": found.inflow, "settings": _rows(found.settings)}
    summary |= {"left_out": found.left_out, "synthetic": found.synthetic}
    if found.fan_fit is not None:
        summary["fan_fit"] = _finite(asdict(found.fan_fit))
    _show(summary, as_json)
    _fail_on(reduction.problems)


def _load_probe(
    file: Path,
    columns: str | None,
    method: str | None = None,
    degree: int | None = None,
    after: Path | None = None,
    in_tunnel: Path | None = None,
) -> tuple["Probe", list[Path]]:
    """The probe that a table, saved calibration or campaign describes, and the files read."""
    from wakeflow.files import validate
    from wakeflow.hotwire import Calibration, Campaign, load_campaign, read_calibration_table
    from wakeflow.hotwire.probe import calibration_files, load_probe

    roles = columns.replace(" ", "").split(",") if columns else None
    if file.suffix.lower() in (".yaml", ".yml"):
        settings = load_campaign(file).model_dump(exclude_unset=True)
    else:
        is_saved = file.suffix.lower() == ".json"
        points = Calibration.load(file).points if is_saved else read_calibration_table(file, roles)
        settings = {
            "probe": "x" if points.wires == 2 else "single",
            "calibration": {"saved" if is_saved else "table": file.absolute()},
            "points": {"recordings": ""},
        }
    options: dict[str, Any] = {"method": method, "degree": degree, "columns": roles}
    for key, table in (("after", after), ("in_tunnel", in_tunnel)):
        options[key] = {"table": table.absolute(), "columns": roles} if table else None
    settings["calibration"] |= {key: value for key, value in options.items() if value is not None}
    campaign = validate(Campaign, settings, "the options")
    probe = load_probe(campaign, file)
    _note(probe.notes)
    return probe, [file, *calibration_files(campaign, file)]


def _reduce(campaign: Path, work: Path | None, cores: int | None) -> "Reduction":
    import psutil
    from rich.console import Console
    from rich.progress import Progress

    from wakeflow.hotwire import reduce_campaign

    if cores is None:
        # Affinity honours a cluster's allocation; macOS has none.
        affinity = getattr(psutil.Process(), "cpu_affinity", None)
        cores = len(affinity()) if affinity else psutil.cpu_count() or 1
    console = Console(stderr=True)
    # Without its refresh thread, the bar is safe to fork beside.
    bar = Progress(console=console, transient=True, auto_refresh=False)
    task = bar.add_task("Reducing", total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total, refresh=done % 16 == 1)

    if console.is_terminal:
        with bar:
            reduction = reduce_campaign(campaign, work, cores=cores, progress=advance)
    else:
        reduction = reduce_campaign(campaign, work, cores=cores)
    _note(reduction.notes)
    return reduction


def _note(notes: Iterable[str]) -> None:
    for note in notes:
        typer.echo(f"note: {note}", err=True)


def _fail_on(problems: list[str]) -> None:
    if problems:
        heading = f"{len(problems)} point(s) are missing or unsound; the others are kept"
        raise RunError("\n  ".join([heading, *problems]))


def _protect(inputs: list[Path], *outputs: Path) -> None:
    existing = {output.resolve() for output in outputs if output.exists()}
    for path in inputs if existing else ():
        if path.resolve() in existing:
            raise InputError(f"{path} is an input; write the results somewhere else")


def _draw(item: "FigureItem", folder: Path, inputs: list[Path], synthetic: bool) -> None:
    from wakeflow.report.section import save_figure

    _protect(inputs, folder / f"{item.name}.csv")
    typer.echo(f"wrote {save_figure(replace(item, synthetic=synthetic), folder)}", err=True)


def _finite(row: dict[Any, Any]) -> dict[Any, Any]:
    return {key: value if value == value else None for key, value in row.items()}


def _rows(table: "pd.DataFrame") -> list[dict[Any, Any]]:
    return [_finite(row) for row in table.to_dict("records")]


def _show(summary: dict[str, Any], as_json: bool) -> None:
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
        return
    import pandas as pd

    for key, value in summary.items():
        rows = [value] if isinstance(value, dict) else value
        if not isinstance(rows, list):
            typer.echo(f"{key}: {value:.4g}" if isinstance(value, float) else f"{key}: {value}")
        elif rows and not isinstance(rows[0], dict):
            typer.echo(f"{key}: {' to '.join(f'{end:.4g}' for end in rows)}")
        elif rows:
            table = pd.DataFrame(rows).dropna(axis=1, how="all")
            with pd.option_context("display.max_colwidth", None):
                typer.echo(f"{key}:\n{table.to_string(index=False, float_format='{:.4g}'.format)}")
