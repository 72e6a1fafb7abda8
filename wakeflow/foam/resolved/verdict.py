"""Whether a resolved-blade run has settled and balances, judged from its history."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wakeflow.foam.grid import Array
from wakeflow.foam.resolved.setup import ResolvedSetup
from wakeflow.foam.result import CONVERGED

# Wider than a disk's, since the solver's forces leave out the turbulent pressure 2k/3 on the walls.
BALANCE_LIMIT = 0.02
INTERFACE_LIMIT = 1e-3
# Stalled blades never come quite to rest, so it is means that must settle, and less tightly.
_FROZEN_TOLERANCES = 5
_WINDOWS_COMPARED = 3
_REVOLUTION_DRIFT_LIMIT = 0.02
# A load near zero is judged against these shares of the dynamic pressure on the disk instead.
_LEAST_THRUST_COEFFICIENT, _LEAST_TORQUE_COEFFICIENT = 0.1, 0.03


@dataclass(frozen=True)
class Verdict:
    """Fractions, all from the last `window` steps and, for drifts, the window before."""

    window: int
    drift: float
    """The largest change of a mean: of a load over itself, or of the wake's velocity over U∞."""
    drift_limit: float
    swing: float
    """The largest standard deviation of a thrust, over that thrust."""
    momentum_error: float
    momentum_drift: float
    interface_error: float
    stagnant: bool = False
    """Whether the drift of a frozen rotor has stopped falling."""

    @property
    def finished(self) -> bool:
        """Whether more iterations would change nothing, not even a poor balance."""
        balance_known = self.momentum_error < BALANCE_LIMIT / 2 or self.momentum_drift < 0.003
        return balance_known if self.drift < self.drift_limit else self.stagnant


def judge(history: pd.DataFrame, setup: ResolvedSetup, window: int) -> Verdict:
    last, before = history.iloc[-window:], history.iloc[-2 * window : -window]
    change = (last.mean() - before.mean()).abs()
    if len(before) < window:
        change[:] = np.inf
    drifts, swings, thrusts = [], [], []
    for machine in setup.scene.machines:
        radius, flow = machine.rotor.radius, setup.flow
        unit = 0.5 * flow.density * flow.ambient.speed**2 * np.pi * radius**2
        thrust, torque = f"thrust_n_{machine.number}", f"torque_n_m_{machine.number}"
        thrusts.append(max(abs(last[thrust].mean()), _LEAST_THRUST_COEFFICIENT * unit))
        turning = max(abs(last[torque].mean()), _LEAST_TORQUE_COEFFICIENT * unit * radius)
        drifts += [change[thrust] / thrusts[-1], change[torque] / turning]
        swings.append(last[thrust].std(ddof=0) / thrusts[-1])
    if not setup.sliding:
        drifts.append(np.nan_to_num(history["field_change"].iloc[-1], nan=np.inf))
    frozen_limit = _FROZEN_TOLERANCES * setup.flow.tolerance
    return Verdict(
        window=len(last),
        drift=float(np.max(drifts)),
        drift_limit=_REVOLUTION_DRIFT_LIMIT if setup.sliding else frozen_limit,
        swing=float(np.max(swings)),
        momentum_error=float(abs(last["imbalance_n"].mean()) / sum(thrusts)),
        momentum_drift=float(change["imbalance_n"] / sum(thrusts)),
        interface_error=float(last["interface_error"].max()) if setup.sliding else 0.0,
    )


def judge_frozen(history: pd.DataFrame, setup: ResolvedSetup, window: int) -> Verdict:
    """Stalled blades and towers shed vortices, and then no number of iterations would do."""
    ends = range(len(history), 2 * window - 1, -window)[: 2 * _WINDOWS_COMPARED]
    drifts = [judge(history.iloc[:end], setup, window).drift for end in ends]
    lately, before = drifts[:_WINDOWS_COMPARED], drifts[_WINDOWS_COMPARED:]
    stagnant = len(before) == _WINDOWS_COMPARED and min(lately) > 0.8 * min(before)
    return replace(judge(history, setup, window), stagnant=stagnant)


def wake_change(velocities: Array, window: int, speed: float) -> Array:
    """At each step, the most by which a probe's mean differs from one window earlier, over U∞."""
    # OpenFOAM gives -1e300 for a probe that lies in a solid.
    in_flow = pd.DataFrame(velocities[:, velocities[0] > -1e100])
    return in_flow.rolling(window).mean().diff(window).abs().max(axis=1).to_numpy() / speed


def status(verdict: Verdict, setup: ResolvedSetup, steps: int) -> str:
    """`converged`, or why not. Each test is written so that NaN fails it."""
    if setup.sliding and steps < 2 * setup.steps_per_revolution:
        return "not settled: it takes two revolutions to tell; raise resolved.revolutions"
    if not verdict.drift < verdict.drift_limit:
        if setup.sliding:
            return (
                f"not settled: the loads changed by {verdict.drift:.1%} in the last revolution; "
                "raise resolved.revolutions"
            )
        if verdict.stagnant:
            return (
                f"not settled: the flow keeps changing by {verdict.drift:.1%} and has no steady "
                "state; use `model.rotor: sliding`"
            )
        return f"not settled after {steps} iterations: raise solver.max_iterations"
    if not verdict.interface_error < INTERFACE_LIMIT:
        return f"unbalanced: {verdict.interface_error:.2%} of the flow is lost at the interface"
    if not verdict.momentum_error < BALANCE_LIMIT:
        error = verdict.momentum_error
        return f"unbalanced: thrust differs from the momentum balance by {error:.1%}"
    return CONVERGED
