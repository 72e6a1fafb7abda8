"""A synthetic rotor with blades so broad that a few thousand cells resolve them."""

from wakeflow.study import load_study

STUDY = """
format: 1
air: {density: 1.2, kinematic_viscosity: 1.5e-5}
tunnel: {width: 0.4, height: 0.4, upstream: 0.2, downstream: 0.4}
inflow: {speed: 10, turbulence_intensity: 0.01}
rotors:
  broad: {diameter: 0.2, hub_diameter: 0.04, blades: 2, blade: blade.csv, polars: {naca4424: p.csv}}
turbines:
  - {rotor: broad, hub_height: 0.2, tip_speed_ratio: 1.5}
model: {rotor: mrf, closure: k-omega-sst}
resolved: {preset: tiny, degrees_per_step: 10, revolutions: 2}
stations:
  - {name: 1D, x: 0.2, along: y, from: -0.15, to: 0.15}
"""


def write_study(folder):
    (folder / "blade.csv").write_text(
        "r_m,chord_m,twist_deg,airfoil\n0.02,0.035,30,naca4424\n0.1,0.035,24,naca4424\n"
    )
    (folder / "p.csv").write_text(
        "alpha_deg,cl,cd\n-10,-0.6,0.03\n-5,-0.1,0.02\n0,0.4,0.02\n5,0.8,0.02\n12,1.2,0.05\n"
    )
    (folder / "study.yaml").write_text(STUDY)
    return folder


def study_in(folder, *overrides):
    return load_study(folder, overrides).study
