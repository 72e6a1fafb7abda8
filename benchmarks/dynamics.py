"""Time ten simulated minutes of the E30-like turbine, beside scipy's solve_ivp.

Both integrate the same compiled equations, so the ratio is that of the integrators alone.
"""

import time
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from wakeflow.dynamics import equations, make_inputs, simulation
from wakeflow.study import load_study
from wakeflow.study.dynamics import turbine_of

CASE = Path(__file__).parents[1] / "cases" / "e30"
SETTINGS = ("duration=600", "curtailment.period=6.54", "congestion.enabled=true")
TARGET_SECONDS = 2


def main() -> None:
    study = load_study(CASE, [f"dynamics.{setting}" for setting in SETTINGS]).study
    start = time.process_time()
    turbine = turbine_of(study, 0)
    print(f"BEM tables, once  {time.process_time() - start:6.2f} s")
    wind = (turbine.tables.radius, study.inflow.speed, study.inflow.turbulence_intensity)
    simulation.simulate(turbine, make_inputs(turbine.spec, *wind))  # compiles

    start = time.process_time()
    inputs = make_inputs(turbine.spec, *wind)
    ours = simulation.simulate(turbine, inputs)
    our_seconds = time.process_time() - start

    constants, tables = simulation.constants(turbine), simulation.lookup_tables(turbine, inputs)

    def slope(now: float, state: np.ndarray) -> np.ndarray:
        out = np.empty_like(state)
        equations.rates(float(now), state, constants, tables, out)
        return out

    state, times = simulation.trimmed_state(turbine, inputs), ours["time_s"].to_numpy()
    slope(0.0, state)
    start = time.process_time()
    theirs = solve_ivp(slope, (0, times[-1]), state, t_eval=times, rtol=1e-6, atol=1e-8)
    their_seconds = time.process_time() - start

    print(f"wakeflow          {our_seconds:6.2f} s  (target {TARGET_SECONDS} s; CPU time)")
    print(f"solve_ivp, RK45   {their_seconds:6.2f} s  (rtol 1e-6)")
    print(f"ratio             {their_seconds / our_seconds:6.0f}")
    for name, row in (("pitch_deg", equations.PITCH), ("fore_aft_m", equations.FORE_AFT)):
        gap = np.abs(ours[name] - theirs.y[row]).max() / np.ptp(theirs.y[row])
        print(f"{name} differs by at most {gap:.1e} of its range")


if __name__ == "__main__":
    main()
