format: 1
name: Curtailing the first of two E30-like turbines
description: >-
  The first turbine is curtailed step by step. Its wake, from a coarse CFD run, gives the speed and
  turbulence in which the second is simulated. The blade and many other values are substitutes.
credits:
  - >-
    Turbine values: A. Gloe and C. Jauch, Simulation Model Design and Validation of a Gearless
    Wind Turbine, final project report, WETI, Flensburg.

air: {density: 1.225, kinematic_viscosity: 1.5e-5}
tunnel: {width: 240, height: 180, upstream: 90, downstream: 240, walls: slip}
inflow: {speed: 8, turbulence_intensity: 0.08, turbulence: sustained}
rotors:
  e30: {diameter: 30, hub_diameter: 3, blades: 3, blade: blade.csv, polars: {naca4418: naca4418.csv}}
turbines:
  - {rotor: e30, x: 0, hub_height: 50, controlled: true}
  - {rotor: e30, x: 150, hub_height: 50, controlled: true}
model: {closure: k-omega-sst}
mesh: {cells_per_diameter: 10}
stations:
  - {name: 4D, x: 120, along: y, from: -45, to: 45}

dynamics:
  duration: 600
  output_step: 0.05
  curtailment: {turbines: [1]}

sweep:
  # In this wind the first turbine gives 0.49 p.u. when it is free.
  dynamics.curtailment.limit: [1, 0.45, 0.35, 0.2]
