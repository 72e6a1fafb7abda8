"""Run a turbine through its inputs from a trimmed start."""

import numpy as np
import pandas as pd

from wakeflow.dynamics import equations as eq
from wakeflow.dynamics.grid import grid_state
from wakeflow.dynamics.inputs import INPUT_STEP, Inputs
from wakeflow.dynamics.turbine import RPM, Turbine, demand_curve, efficiency, speed_setpoint
from wakeflow.errors import RunError

_LIMITS = np.linspace(0, 1, 1001)
_NEAR_RESONANCE = 0.1


def simulate(turbine: Turbine, inputs: Inputs) -> pd.DataFrame:
    """The time series, a row per output step. Raises `RunError` if the solution blows up."""
    spec = turbine.spec
    stride = round(spec.output_step / spec.time_step)
    rows = int(spec.duration / spec.output_step + 1e-9) + 1
    start, tables = trimmed_state(turbine, inputs), lookup_tables(turbine, inputs)
    stored = eq.integrate(start, constants(turbine), tables, spec.time_step, stride, rows)
    if len(stored) < rows or not np.isfinite(stored).all():
        raise RunError(
            f"the simulation blew up after {len(stored) * spec.output_step:.4g} s: the rotor ran "
            "away or backwards, or the tower moved by more than a rotor radius. Check the "
            "inertias, dampings, tower and pitch gains, or lower dynamics.time_step"
        )
    time, y = np.arange(rows) * spec.output_step, stored.T
    power = y[eq.POWER] * spec.machine.rated_power
    series = pd.DataFrame(
        {
            "time_s": time,
            **dict(zip(eq.SIGNALS, y[eq.STATES :], strict=True)),
            "blade_rpm": y[eq.BLADE_SPEED] / RPM,
            "rpm": y[eq.HUB_SPEED] / RPM,
            "generator_rpm": y[eq.GENERATOR_SPEED] / RPM,
            "azimuth_deg": np.degrees(y[eq.AZIMUTH]) % 360,
            "pitch_deg": y[eq.PITCH],
            "limit_pu": np.interp(time / INPUT_STEP, np.arange(inputs.limit.size), inputs.limit),
            "setpoint_pu": y[eq.SETPOINT],
            "power_w": power,
            "fore_aft_m": y[eq.FORE_AFT],
            "lateral_m": y[eq.LATERAL],
            **grid_state(spec.grid, power),
        }
    )
    window = max(min(round(spec.congestion.window / spec.output_step), rows), 1)
    squared = series["fore_aft_m_s2"] ** 2 + series["lateral_m_s2"] ** 2
    series["tower_rms_m_s2"] = np.sqrt(squared.rolling(window).mean().bfill().clip(lower=0))
    return series


def trimmed_state(turbine: Turbine, inputs: Inputs) -> np.ndarray:
    """The steady state for the first wind and limit, so that no start-up transient rings."""
    spec, tower, limit = turbine.spec, turbine.spec.tower, inputs.limit[0]
    point = turbine.steady(max(inputs.slow_wind[0] + inputs.turbulence[0], 0.1), limit)
    speed = point.rpm * RPM
    y = np.zeros(eq.STATES)
    y[[eq.BLADE_TWIST, eq.SHAFT_TWIST]] = point.torque_n_m / np.array(spec.drivetrain.springs)
    y[[eq.BLADE_SPEED, eq.HUB_SPEED, eq.GENERATOR_SPEED]] = speed
    y[[eq.POWER_ORDER, eq.POWER]] = point.power_w / spec.machine.rated_power
    y[[eq.PITCH_INTEGRAL, eq.PITCH]] = point.pitch_deg
    y[[eq.SMOOTHED_LIMIT, eq.SETPOINT]] = limit
    y[eq.FORE_AFT] = point.thrust_n / tower.stiffness
    # A resonant sway takes minutes of constant speed to build, so there the tower starts at rest.
    if abs(speed / tower.angular_frequency - 1) > _NEAR_RESONANCE:
        resistance = tower.stiffness - tower.mass * speed**2 + 1j * tower.damping * speed
        sway = tower.imbalance * speed**2 / resistance
        y[eq.LATERAL], y[eq.LATERAL_SPEED] = sway.imag, speed * sway.real
    return y


def lookup_tables(turbine: Turbine, inputs: Inputs) -> eq.Tables:
    spec, tower = turbine.spec, turbine.spec.tower
    by_coefficient = tower.aerodynamic_damping == "coefficient"
    dampings = (tower.damping, tower.damping_at_cut_out if by_coefficient else tower.damping)
    winds = (spec.machine.cut_in, spec.machine.cut_out)
    return eq.Tables(
        cq=np.ascontiguousarray(turbine.tables.cq),
        ct=np.ascontiguousarray(turbine.tables.ct),
        power_demand=demand_curve(spec)[1],
        speed_setpoint=speed_setpoint(spec, _LIMITS),
        slow_wind=inputs.slow_wind,
        turbulence=inputs.turbulence,
        fore_aft_damping=np.interp(inputs.slow_wind, winds, dampings),
        limit=inputs.limit,
    )


def constants(turbine: Turbine) -> eq.Constants:
    spec, tables = turbine.spec, turbine.tables
    train, tower, pitch, congestion = spec.drivetrain, spec.tower, spec.pitch, spec.congestion
    return eq.Constants(
        radius=float(tables.radius),
        blades=float(tables.blades),
        half_density_area=0.5 * turbine.density * np.pi * tables.radius**2,
        shear_ripple=spec.wind.shear_ripple,
        ratio_step=tables.ratios[1],
        pitch_step=tables.pitches_deg[1] - tables.pitches_deg[0],
        input_step=INPUT_STEP,
        curve_step=demand_curve(spec)[0][1],
        setpoint_step=_LIMITS[1],
        rated_speed=spec.machine.rated_rpm * RPM,
        rated_shaft_power=spec.machine.rated_power / efficiency(spec),
        blade_inertia=train.inertias[0],
        hub_inertia=train.inertias[1],
        generator_inertia=train.inertias[2],
        blade_stiffness=train.springs[0],
        shaft_stiffness=train.springs[1],
        blade_damping=train.dampings[0],
        shaft_damping=train.dampings[1],
        tower_mass=tower.mass,
        tower_stiffness=tower.stiffness,
        lateral_damping=tower.damping,
        relative_wind=tower.aerodynamic_damping == "relative-wind",
        imbalance=tower.imbalance,
        controller_lag=spec.generator.controller_lag,
        generator_lag=spec.generator.lag,
        pitch_min=pitch.min,
        pitch_max=pitch.max,
        pitch_rate_limit=pitch.rate_limit,
        pitch_lag=pitch.lag,
        kp=pitch.controller_gains[0],
        ki=pitch.controller_gains[1],
        power_rate_limit=spec.curtailment.rate_limit,
        congestion=congestion.enabled,
        lag_per_mean_square=congestion.max_lag * congestion.gain / tower.acceleration_limit**2,
        min_lag=congestion.min_lag,
        max_lag=congestion.max_lag,
        mean_square_lag=congestion.window / 2,  # the same mean age as a moving window
    )
