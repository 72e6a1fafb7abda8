format: 1
name: E30-like turbine under a switching power limit
description: >-
  A grid operator's power limit switches between 0.3 and 0 p.u. in full-load wind, with the
  congestion controller on and off. The blade and many other values are substitutes, so this is
  no validated model of the Enercon E30.
credits:
  - >-
    Turbine values: A. Gloe and C. Jauch, Simulation Model Design and Validation of a Gearless
    Wind Turbine, final project report, WETI, Flensburg.

air: {density: 1.225, kinematic_viscosity: 1.5e-5}
inflow: {speed: 17, turbulence_intensity: 0.15}
rotors:
  e30: {diameter: 30, hub_diameter: 3, blades: 3, blade: blade.csv, polars: {naca4418: naca4418.csv}}
turbines:
  - {rotor: e30, hub_height: 50, controlled: true}

# Keys that are left out keep their E30-like defaults; the report lists them all.
dynamics:
  duration: 200
  seed: 0
  curtailment: {limit: 0.3, other_limit: 0}
  other_modes: {blade flapwise: 1.65, blade edgewise: 2.65, drive train 3: 9.7}

sweep:
  # The tower's period is 2.18 s. At 6.54 s the third harmonic of the switching meets it.
  dynamics.curtailment.period: [1.5, 2, 2.18, 2.4, 4.36, 6.54, 10]
  dynamics.congestion.enabled: [false, true]
