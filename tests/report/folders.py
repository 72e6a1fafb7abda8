"""Made-up results folders, with wakes whose errors are known, in the format of `wakeflow run`."""

import itertools

import numpy as np
import pandas as pd

from wakeflow.files import write_csv, write_json
from wakeflow.wake import Run, Station, grid_convergence, score

SPEED = 10.0
# What each closure adds to the true U/U∞, and so its rms error.
OFFSETS = {"k-omega-sst": 0.08, "k-epsilon": -0.06, "lrr": 0.02, "ssg": 0.05}
CELL_SIZES = {None: 0, "fine": 1, "medium": 2, "coarse": 4}


def wake(xyz, offset=0.0):
    x, y, z = (xyz - (0, 0, 1)).T
    bell = np.exp(-2.5 * (y**2 + z**2)) * np.where(x > 0, 1 / (1 + 0.15 * abs(x)), 0)
    uu = (0.02 + bell * (0.3 + 6 * (y**2 + z**2))) * (1 + 5 * offset)
    flow = {"u": SPEED * (1 - 0.6 * bell + offset), "v": 0.1 * z * bell, "w": -0.1 * y * bell}
    stress = {"uu": uu, "vv": 0.7 * uu, "ww": 0.6 * uu, "uv": -y * bell * uu, "uw": -z * bell * uu}
    place = dict(zip(("x_m", "y_m", "z_m"), xyz.T, strict=True))
    return pd.DataFrame(place | flow | stress | {"vw": 0.0, "k": 1.15 * uu})


def profile(source, station, positions, offset=0.0):
    rows = wake(station.coordinates(positions), offset)
    return rows.assign(source=source, station=station.name, position=positions, flag="")


def write_results(
    folder,
    closures=tuple(OFFSETS),
    sweep=None,
    stations=(("3D", 3, "y"),),
    measured=True,
    synthetic=False,
    grids=False,
    fields=False,
    failed=(),
    **extra,
):
    lines = [
        Station(
            name=name,
            x=x,
            along=along,
            start=-1 + (along == "z"),
            end=1 + (along == "z"),
            points=41,
        ).resolved(0, 1)
        for name, x, along in stations
    ]
    sweep = {"model.closure": closures, **(sweep or {})}
    entries, runs, summary, profiles = [], [], [], []
    for number, values in enumerate(itertools.product(*sweep.values())):
        swept, closure = dict(zip(sweep, values, strict=True)), values[0]
        step = number % max(1, np.prod([len(v) for v in sweep.values()]) // len(closures))
        fine = f"{closure}-{step}"
        for grid in ("fine", "medium", "coarse") if grids else (None,):
            name = fine if grid in (None, "fine") else f"{fine}-{grid}"
            error = 0.001 * CELL_SIZES[grid] ** 1.5
            run = Run(name, closure, SPEED, name not in failed, None, swept, grid, grid and fine)
            runs.append(run)
            entries.append(_entry(run, lines, extra.get("figures", [])))
            summary.append(_summary(run, 0.7 + 0.01 * step + OFFSETS[closure] + error))
            offset = OFFSETS[closure] + 0.002 * step + error
            profiles += [profile(name, line, line.positions(), offset) for line in lines]
            if fields and run.is_primary:
                _write_fields(folder, name, offset)
    for line in lines if measured else ():
        rows = profile("measured", line, line.positions()[::2])
        rows = rows.drop(columns=["v", "w", "vv", "ww", "uv", "uw", "vw", "k"])
        rows.loc[3, ["u", "flag"]] = [4.0, "clipped"]
        profiles.append(rows.assign(u_uncertainty=0.1, uu_uncertainty=0.1, synthetic=synthetic))
    summary, profiles = pd.DataFrame(summary), pd.concat(profiles, ignore_index=True)
    grid = grid_convergence(summary, profiles, runs)
    write_csv(folder / "summary.csv", summary)
    write_csv(folder / "profiles.csv", profiles)
    write_csv(folder / "grid_convergence.csv", grid)
    write_csv(folder / "scores.csv", score(profiles, runs, grid))
    manifest = {
        "format": 1,
        "name": "Made-up wake",
        "credits": ["Nobody measured this."],
        "command": "wakeflow run study.yaml",
        "versions": {"wakeflow": "0.1.0"},
        "inputs": {"study.yaml": "ab" * 32},
        "runs": entries,
        "measurements": [],
        "published": [{"label": "A paper", "quantity": "ct", "value": 0.77, "turbine": 1}],
    }
    write_json(folder / "manifest.json", manifest | extra)
    return folder


def _entry(run, lines, figures):
    settings = {
        "tunnel": {"width": 3, "height": 2},
        "inflow": {"speed": SPEED, "turbulence_intensity": 0.1},
        "rotors": {"model": {"diameter": 1.0}},
        "turbines": [{"rotor": "model", "x": 0, "hub_height": 1.0}],
        "model": {"rotor": run.swept.get("model.rotor", "disk"), "closure": run.closure},
        "figures": figures,
    }
    stations = [line.model_dump() for line in lines]
    keys = ("name", "closure", "swept", "grid", "grid_group")
    return {key: getattr(run, key) for key in keys} | {"settings": settings, "stations": stations}


def _summary(run, ct):
    return {
        "run": run.name,
        "closure": run.closure,
        "turbine": 1,
        "tip_speed_ratio": 5.0,
        "ct": ct,
        "cp": ct / 2,
        "thrust_n": 47.1 * ct,
        "cells": 64_000 // max(1, CELL_SIZES[run.grid]) ** 3,
        "momentum_error": 0.002,
        "status": "converged" if run.converged else "diverged",
        "notes": "",
    }


def _write_fields(folder, name, offset):
    x, y = (a.ravel() for a in np.meshgrid(np.linspace(-2, 8, 41), np.linspace(-1.5, 1.5, 13)))
    plan = wake(np.column_stack([x, y, np.ones_like(x)]), offset)
    write_csv(folder / "samples" / name / "plan.csv", plan.assign(vorticity=plan["uv"].abs()))
    cut = np.array([[[a, 0], [a, 2]] for a in np.linspace(-1.5, 1.5, 9)])
    np.savez(folder / "samples" / name / "mesh_cut.npz", cross=cut, side=cut * (3, 1))
    steps = pd.DataFrame({"iteration": np.arange(1, 60)})
    decay = np.exp(-0.15 * steps["iteration"])
    write_csv(
        folder / "runs" / name / "residuals.csv", steps.assign(Ux=decay, Uy=decay, p=3 * decay)
    )
    history = steps.assign(thrust_n_1=30 + decay, field_change=decay)
    write_csv(folder / "runs" / name / "history.csv", history)
    r = np.arange(0.005, 0.5, 0.01)
    blade = {"turbine": 1, "r_m": r, "alpha_deg": 12 - 10 * r, "tangential_load_n_per_m": 8.0}
    for table, slope in (("source_table", 260), ("bem_table", 240)):
        loads = pd.DataFrame(blade | {"axial_load_n_per_m": slope * r})
        write_csv(folder / "runs" / name / f"{table}.csv", loads)
