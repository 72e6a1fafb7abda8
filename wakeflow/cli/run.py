"""`wakeflow run` and `wakeflow check`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from wakeflow.study.workflow.folder import ResultsFolder
    from wakeflow.study.workflow.prepare import Work

app = typer.Typer()

StudyPath = Annotated[Path, typer.Argument(metavar="STUDY", help="A study file, or its folder.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=YAML", help="Change a key of the study. Repeats."),
]


@app.command()
def run(
    study: StudyPath,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: `results` beside the study.")
    ] = None,
    cores: Annotated[
        int | None, typer.Option(min=1, help="Default: all of this machine's.")
    ] = None,
    profile: Annotated[str, typer.Option(help="local, slurm, or a profile's folder.")] = "local",
    overrides: Overrides = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the work.")] = False,
) -> None:
    """Mesh, solve, reduce, compare and report. The same command resumes, or does what changed."""
    from wakeflow.foam.installation import find_openfoam
    from wakeflow.report import headline
    from wakeflow.study import load_study
    from wakeflow.study.workflow import launch
    from wakeflow.study.workflow.folder import ResultsFolder
    from wakeflow.study.workflow.prepare import Work, default_folder

    profile_folder = launch.find_profile(profile)
    work = Work.of(load_study(study, overrides or ()))
    folder = ResultsFolder((out or default_folder(work.plan.path)).resolve())
    folder.check_free()
    to_solve = [job.name for job in work.pending(folder) if job.step == "solve"]
    if dry_run:
        print(_estimate(work, to_solve))
        return
    if to_solve:
        find_openfoam()
    with folder.claimed():
        if work.write(folder):
            if to_solve:
                print(_estimate(work, to_solve).splitlines()[-1], file=sys.stderr)
            if not launch.run_snakemake(folder, profile_folder, cores or launch.available_cores()):
                _report_what_there_is(folder)
        code = _tell_faults(work, folder)
    if (folder.root / "report.html").is_file():
        print(*headline(folder.root), folder.root / "report.html", sep="\n")
    raise typer.Exit(code)


@app.command()
def check(study: StudyPath, overrides: Overrides = None) -> None:
    """Read a study and all its inputs, and estimate its cells, memory and time."""
    from wakeflow.study import load_study
    from wakeflow.study.workflow.prepare import Work

    work = Work.of(load_study(study, overrides or ()))
    print(f"{work.plan.path} is sound.", _estimate(work, list(work.costs)), sep="\n")


def draw_report(root: Path) -> None:
    """The workflow's last job. It is here because the report stands above the study."""
    from wakeflow.report import write_report
    from wakeflow.study.workflow.jobs import WHOLE_STUDY
    from wakeflow.study.workflow.steps import task

    with task(root, "report", WHOLE_STUDY) as work:
        (root / "report.html").unlink(missing_ok=True)
        work.require("collect", WHOLE_STUDY)
        work.say("drawing")
        write_report(root)


def _report_what_there_is(folder: "ResultsFolder") -> None:
    """Snakemake skips the tables and the report when a job was lost; the other runs still count."""
    from wakeflow.study.workflow.jobs import WHOLE_STUDY
    from wakeflow.study.workflow.steps import perform

    perform(folder.root, "collect", WHOLE_STUDY)
    draw_report(folder.root)


def _tell_faults(work: "Work", folder: "ResultsFolder") -> int:
    """Print all that is unsound, and return the exit code."""
    from wakeflow.foam.result import CONVERGED, RunResult

    faults, code = [], 1
    for job in work.jobs:
        record, label = folder.record(job.step, job.name), f"{job.step} {job.name}"
        if record is None:
            faults.append(f"{label}: not finished; run the same command again")
        elif record.error:
            faults.append(f"{label}: {record.error.splitlines()[0].split('. The end of ')[0]}")
            code = max(code, record.exit_code)
        elif job.step == "solve":
            status = RunResult.load(folder.run(job.name)).status
            faults += [f"{label}: {status}"] * (status != CONVERGED)
        faults += [f"{label}: {problem}" for problem in (record.problems if record else ())]
    for fault in faults:
        print(f"error: {fault}", file=sys.stderr)
    return code if faults else 0


def _estimate(work: "Work", to_solve: list[str]) -> str:
    if not work.costs:
        return f"{len(work.plan.runs)} run(s), none with CFD."
    width, due = max(map(len, work.costs)), set(to_solve)
    lines = [f"{'run':{max(width, 3)}}  {'cells':>11}  ranks  memory (MB)  core-hours"]
    lines += [
        f"{name:{max(width, 3)}}  {cost.cells:11,}  {cost.ranks:5}  {cost.memory_mb:11,}  "
        + (f"{cost.core_seconds / 3600:10.3f}" if name in due else "      done")
        for name, cost in work.costs.items()
    ]
    seconds = sum(work.costs[name].core_seconds for name in due)
    total = f"{len(due)} of {len(work.costs)} runs to solve, in an estimated {seconds / 3600:.3g}"
    return "\n".join([*lines, f"{total} core-hours ({seconds / 60:,.1f} core-minutes)."])
