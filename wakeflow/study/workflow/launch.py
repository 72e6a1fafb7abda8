"""Hand a study's jobs to Snakemake."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import wakeflow
from wakeflow.errors import InputError
from wakeflow.study.plan import load_study
from wakeflow.study.workflow.folder import ResultsFolder
from wakeflow.study.workflow.prepare import Work, default_folder

# Up to this many jobs share one Python process, which saves starting one for each.
_MOST_THREADS = 4
_held_until_exit = ExitStack()


def shipped(name: str) -> Path:
    """The Snakefile, or the folder of rules, profiles or cases: in the wheel, or the checkout."""
    package = Path(wakeflow.__file__).parent
    in_wheel = package / "_workflow" / name
    return in_wheel if in_wheel.exists() else package.parent / name


def find_profile(name: str) -> Path:
    for folder in (Path(name), shipped("profiles") / name):
        if (folder / "config.yaml").is_file():
            return folder.resolve()
    known = ", ".join(sorted(entry.name for entry in shipped("profiles").iterdir()))
    raise InputError(f"--profile {name}: give one of {known}, or a folder with a config.yaml")


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_snakemake(folder: ResultsFolder, profile: Path, cores: int) -> bool:
    """Run the jobs that `Work.write` left pending. True if Snakemake got through them all."""
    from snakemake.cli import args_to_api, parse_args

    arguments = [
        *("--snakefile", str(shipped("Snakefile")), "--directory", str(folder.root)),
        *("--profile", str(profile), "--workflow-profile", "none"),
        *("--cores", str(cores), "--config", "prepared=True", "--quiet", "all"),
    ]
    if cores <= _MOST_THREADS:
        arguments.append("--force-use-threads")
    parser, parsed = parse_args(arguments)
    return bool(args_to_api(parsed, parser))


def results_folder(config: Mapping[str, Any]) -> ResultsFolder:
    """For the Snakefile: the folder to work in, with its jobs written down.

    `wakeflow run` has done that already, and so has the command that started a job's process.
    """
    if config.get("prepared"):
        return ResultsFolder(Path.cwd())
    if inherited := os.environ.get("WAKEFLOW_PREPARED"):
        return ResultsFolder(Path(inherited))
    overrides = config.get("set") or []
    plan = load_study(
        config.get("study") or shipped("cases") / "uwm",
        [overrides] if isinstance(overrides, str) else overrides,
    )
    folder = ResultsFolder(Path(config.get("out") or default_folder(plan.path)).resolve())
    work = Work.of(plan)
    _held_until_exit.enter_context(folder.claimed())
    work.write(folder)
    os.environ["WAKEFLOW_PREPARED"] = str(folder.root)
    return folder
