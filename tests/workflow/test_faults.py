"""Real processes are killed, interrupted and starved of disk, and the same command goes on."""

import json
import os
import resource
import shutil
import signal
import subprocess
from functools import partial

import pytest

from tests.workflow.rig import (
    RUN,
    assert_same_wake,
    frozen_solver,
    solve_log,
    solvers_in,
    started,
    states,
    summary,
    wait_for,
    write_study,
)
from wakeflow.errors import RunError
from wakeflow.foam.installation import OpenFoam


def test_a_killed_solver_is_started_again_from_its_checkpoint(study, reference):
    results = study / "results"
    with started(study) as command:
        frozen_solver(results / "runs" / RUN).kill()
        messages = command.communicate()[1]
    assert command.returncode == 0, messages
    assert "ended by signal 9" in messages
    assert "resuming from iteration" in messages
    assert_same_wake(results, reference)


def test_a_killed_command_leaves_no_lock_and_no_solver_in_the_way(cli, study, reference):
    results = study / "results"
    with started(study) as command:
        orphan = frozen_solver(results / "runs" / RUN)
        assert "another wakeflow is working" in cli("run", study, code=2).stderr
        (seen,) = json.loads(cli("status", results, "--json").stdout)
        command.kill()
    assert (seen["state"], seen["aim"]) == ("solving", 1e-4)
    assert seen["iteration"] > 0
    assert states(results) == {RUN: "interrupted"}
    assert not (results / "summary.csv").exists()
    assert solvers_in(results / "runs" / RUN) == [orphan]

    messages = cli("run", study).stderr
    assert "that an earlier command left running" in messages
    assert f"resuming from iteration {seen['iteration']}" in messages
    assert not solvers_in(results / "runs" / RUN)
    assert_same_wake(results, reference)


def test_ctrl_c_stops_two_ranks_and_one_rank_resumes(cli, study, reference):
    results, case = study / "results", study / "results" / "runs" / RUN
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with started(study, "--set", "solver.ranks=2", "--cores", 2, preexec_fn=heed) as command:
        frozen_solver(case)
        os.killpg(command.pid, signal.SIGINT)
        messages = command.communicate()[1]
    assert command.returncode == 130
    assert messages.endswith("interrupted; the same command resumes\n")
    assert "Traceback" not in messages
    assert "failed" not in messages
    wait_for(lambda: not solvers_in(case), seconds=5)

    cli("run", study)
    assert "solving on 2 ranks" in solve_log(results)
    assert "resuming from iteration" in solve_log(results)
    assert not list(case.glob("processor*"))
    assert_same_wake(results, reference)


@pytest.fixture
def small_disk(tmp_path):
    """A folder on a disk of its own, or None for a user who may not mount one."""
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=20m", "tmpfs", disk]
    is_mounted = subprocess.run(mount, capture_output=True).returncode == 0
    yield disk if is_mounted else None
    if is_mounted:
        subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_costs_only_the_stride_under_way(cli, study, small_disk, reference):
    results = (small_disk or study) / "results"
    with started(study, "--out", results) as command:
        solver = frozen_solver(results / "runs" / RUN)
        if small_disk:
            # Room for about one of the fields that the solver is going to save.
            (small_disk / "ballast").write_bytes(bytes(shutil.disk_usage(small_disk).free - 70_000))
        else:
            solver.rlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
        solver.resume()
        messages = command.communicate()[1]
    assert command.returncode == 1, messages
    assert "Traceback" not in messages
    assert any(words in messages for words in ("is full", "No space left", "File size limit"))
    assert states(results)[RUN] != "converged"

    if small_disk:
        (small_disk / "ballast").unlink()
    assert "resuming from iteration" in cli("run", study, "--out", results).stderr
    assert_same_wake(results, reference)


def test_a_field_that_was_cut_short_fails_a_program_that_exits_well(tmp_path, reference):
    whole = next((reference / "runs" / RUN).glob("[1-9]*/p"))
    foam = OpenFoam(1912, dict(os.environ))
    foam.run(["sh", "-c", f"mkdir 20; cp {whole} 20/p"], tmp_path)
    with pytest.raises(RunError, match="40/p was cut short"):
        foam.run(["sh", "-c", f"mkdir 40; head -c -40 {whole} > 40/p"], tmp_path)


# Stands before every OpenFOAM program. An inflow a million times too fast makes a run diverge.
SABOTEUR = """#!/bin/sh
spoil() { sed -i 's/(10\\(.0\\)\\? 0/(1e7 0/' 0/U; }
[ "$*" = simpleFoam ] && case $PWD in
    *ct-0.3) kill -9 $$ ;;
    *ct-0.4) [ -e spoilt ] || { touch spoilt; spoil; } ;;
    *ct-0.5) spoil ;;
esac
exec "$@"
"""


def test_failing_runs_leave_the_others_and_the_report(cli, tmp_path, monkeypatch, reference):
    from wakeflow.foam import find_openfoam

    (tmp_path / "saboteur").write_text(SABOTEUR)
    prefix = (
        f"env WM_PROJECT_DIR={find_openfoam().environment['WM_PROJECT_DIR']} sh {tmp_path}/saboteur"
    )
    monkeypatch.setenv("WAKEFLOW_OPENFOAM_PREFIX", prefix)
    sweep = {"turbines.0.thrust_coefficient": [0.3, 0.4, 0.5, 0.6]}
    results = write_study(tmp_path / "study", sweep=sweep) / "results"
    # On more than four cores each job has a process of its own.
    messages = cli("run", results.parent, "--cores", 6, code=1).stderr

    killed, cured, diverged = (f"{RUN}_t1.ct-{ct}" for ct in (0.3, 0.4, 0.5))
    table = summary(results)
    assert table.loc[[RUN, cured], "status"].tolist() == ["converged"] * 2
    assert "safer numerics" in table.loc[cured, "notes"]
    assert table.loc[diverged, "status"].startswith("diverged")
    assert table.loc[killed, "status"].startswith("failed: it was killed")
    assert table.loc[[killed, diverged], "ct"].isna().all()
    assert solve_log(results, killed).count("signal 9") == 3
    errors = [line.split(":")[1] for line in messages.splitlines() if line.startswith("error: ")]
    assert errors == [f" solve {killed}", f" solve {diverged}"]
    assert states(results)[killed] == "failed"
    assert killed in (results / "report.html").read_text()
    assert_same_wake(results, reference)
