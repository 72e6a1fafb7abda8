"""Solve resolved blades: a two-equation start, the frozen rotor, and then the sliding mesh.

The last stage is the run's own case. Earlier ones are whole cases in `precursor/` and `frozen/`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

import numpy as np
import pandas as pd

from wakeflow.files import write_csv
from wakeflow.foam.ambient import ISOTROPIC
from wakeflow.foam.closures import CLOSURES
from wakeflow.foam.grid import Array
from wakeflow.foam.installation import OpenFoam
from wakeflow.foam.resolved.monitors import read_monitor
from wakeflow.foam.resolved.outcome import conclude
from wakeflow.foam.resolved.setup import ResolvedSetup
from wakeflow.foam.resolved.stage import Stage
from wakeflow.foam.resolved.verdict import Verdict, judge, judge_frozen, wake_change
from wakeflow.foam.result import RunResult
from wakeflow.foam.running import DivergenceError

Progress = Callable[[str], None]

STRIDE = 40
PRECURSOR_ITERATIONS = 80
_STARTING_ITERATIONS = 8  # a stride of their own, since the first is solved more tightly
_CHECKPOINTS_PER_REVOLUTION = 4
_WHAT_TO_TRY = "Try another resolved.preset, fewer resolved.layers or the closure k-omega-sst."


def solve_blades(
    setup: ResolvedSetup,
    mesh_folder: Path,
    case: Path,
    foam: OpenFoam,
    ranks: int = 1,
    progress: Progress = lambda message: None,
) -> RunResult:
    """Solve in the folder `case`, from its checkpoint if it has one.

    A frozen rotor that runs away is started once more with heavier relaxation.
    """
    solver = _Solver(mesh_folder, case, foam, ranks, progress)
    try:
        stage, verdict = solver.slide(setup) if setup.sliding else solver.freeze(setup, case)
    except DivergenceError as error:
        advice = "Or lower resolved.degrees_per_step." if setup.sliding else ""
        raise DivergenceError(f"diverged: {error}\n{_WHAT_TO_TRY} {advice}".strip()) from None
    return conclude(stage, verdict)


@dataclass
class _Solver:
    mesh_folder: Path
    case: Path
    foam: OpenFoam
    ranks: int
    progress: Progress

    def slide(self, setup: ResolvedSetup) -> tuple[Stage, Verdict]:
        stage, per_turn = self._open(setup, self.case), setup.steps_per_revolution
        if not stage.state.step:
            frozen, _ = self.freeze(replace(setup, sliding=False), self.case / "frozen")
            stage.start(_fields_of(frozen), after=frozen)
        stride = ceil(per_turn / _CHECKPOINTS_PER_REVOLUTION)
        while stage.state.step < setup.steps:
            history = stage.advance(min(stage.state.step + stride, setup.steps))
            self._record(stage, history)
            self.progress(
                f"revolution {stage.state.step / per_turn:.2f} of {setup.steps / per_turn:.3g}: "
                f"thrust {history['thrust_n_1'].iloc[-stride:].mean():.4g} N"
            )
        return stage, judge(stage.history(), setup, per_turn)

    def freeze(self, setup: ResolvedSetup, folder: Path) -> tuple[Stage, Verdict]:
        cautious = self._open(replace(setup, cautious=True), folder)
        if not cautious.state.step:
            try:
                return self._settle(self._open(setup, folder))
            except DivergenceError:
                self.progress("diverged; starting again with safer numerics")
                if (log := folder / "log.simpleFoam").is_file():
                    log.replace(folder / "log.diverged")
        return self._settle(cautious)

    def _settle(self, stage: Stage) -> tuple[Stage, Verdict]:
        setup, most = stage.setup, stage.setup.flow.max_iterations
        if not stage.state.step:
            self._start(stage)
        _advance_to(stage, min(STRIDE, most))
        while True:
            history = stage.history()
            probes = read_monitor(stage.case, "wake", "U")
            history["field_change"] = wake_change(probes, STRIDE, setup.flow.ambient.speed)
            self._record(stage, history)
            verdict = judge_frozen(history, setup, STRIDE)
            self.progress(
                f"frozen rotor, iteration {stage.state.step}: "
                f"thrust {history['thrust_n_1'].iloc[-1]:.4g} N, "
                f"change {min(verdict.drift, 1):.1e}, aim {verdict.drift_limit:.0e}"
            )
            if verdict.finished or stage.state.step >= most:
                return stage, verdict
            stage.advance(min(stage.state.step + STRIDE, most))

    def _start(self, stage: Stage) -> None:
        """From the undisturbed flow, which a stress model does not survive: it gets k-epsilon's."""
        flow = stage.setup.flow
        if not flow.closure.solves_stresses:
            fields = flow.ambient.fields_at(stage.centres[:, 2], flow.closure)
            stage.start({**fields, "p": np.zeros(1)})
            return
        simpler = replace(stage.setup, flow=replace(flow, closure=CLOSURES["k-epsilon"]))
        precursor = self._open(simpler, self.case / "precursor")
        if not precursor.state.step:
            self.progress("starting the stress model from k-epsilon")
            self._start(precursor)
        _advance_to(precursor, min(PRECURSOR_ITERATIONS, flow.max_iterations))
        self._record(precursor, precursor.history())
        fields = _fields_of(precursor)
        # Boussinesq's stresses can be unrealisable beside the blades; isotropic ones never are.
        fields["R"] = np.outer(2 / 3 * fields.pop("k"), ISOTROPIC)
        stage.start(fields, after=precursor)

    def _open(self, setup: ResolvedSetup, folder: Path) -> Stage:
        stage = Stage(setup, self.mesh_folder, folder, self.foam, self.ranks)
        if stage.state.step:
            self.progress(f"resuming {folder.name} from step {stage.state.step}")
        return stage

    @staticmethod
    def _record(stage: Stage, history: pd.DataFrame) -> None:
        write_csv(stage.case / "history.csv", history)
        setup = stage.setup
        area = max(np.pi * machine.rotor.radius**2 for machine in setup.scene.machines)
        thrust = history.filter(like="thrust").iloc[-1].abs().max(skipna=False)
        if not thrust < 10 * setup.flow.density * setup.blade_speed**2 * area:
            raise DivergenceError(f"at step {stage.state.step} the thrust is {thrust:.3g} N")


def _advance_to(stage: Stage, iteration: int) -> None:
    for end in (min(_STARTING_ITERATIONS, iteration), iteration):
        if stage.state.step < end:
            stage.advance(end)


def _fields_of(stage: Stage) -> dict[str, Array]:
    names = ("U", "p", "nut", *stage.setup.flow.closure.fields)
    return {name: stage.read(name) for name in names}
