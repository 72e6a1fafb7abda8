format: 1
name: Blade pressures on NREL's Unsteady Aerodynamics Experiment (synthetic record)
description: >
  The Phase IV rotor at its design point. A synthetic record of 130 pressure taps and five probes
  is reduced to spanwise loads, which are scored against BEM and a coarse actuator-disk run.
credits:
  - "Blade, airfoil, polar and tap positions: Unsteady Aerodynamics Experiment Phases II-IV, NREL/TP-500-25950 (1999)."
air: {density: 0.979, kinematic_viscosity: 1.83e-5}  # 81 kPa and 15 °C
inflow: {speed: 8, turbulence_intensity: 0.1}
# The turbine stands in the open: these slip walls block 4 % and are not part of the experiment.
tunnel: {width: 50, height: 40, upstream: 30, downstream: 50, walls: slip}
rotors:
  uae: {diameter: 10.046, hub_diameter: 1.446, blades: 3, blade: blade.csv, polars: {s809: s809_polar.csv}}
turbines:
  - {rotor: uae, hub_height: 17.03, rpm: 72, pitch: 3, rotation: anticlockwise}
model: {closure: k-omega-sst}
mesh: {cells_per_diameter: 12}
stations:
  - {name: 2D, x: 20.092, along: y, from: -12, to: 12}
measurements:
  - {pressure: pressure.yaml}
