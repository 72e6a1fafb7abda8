format: 1
name: inflow-probe
description: >-
  A five-hole probe on the blade of a 41 m turbine that stands half in another's wake.
  The probe's records are synthetic and the blade is made up.
credits:
  - "Probe calibration and layout: Moñux and Schmidt Paulsen, DTU Wind Energy E-0128, 2016."
air: {density: 1.21, kinematic_viscosity: 1.5e-5}
tunnel: {width: 240, height: 160, upstream: 100, downstream: 300, walls: slip}
inflow: {speed: 11, turbulence_intensity: 0.08, turbulence: sustained}
rotors:
  stall-regulated:
    {diameter: 41.1, hub_diameter: 3, blades: 3, blade: blade.csv, polars: {naca4418: naca4418.csv}}
turbines:
  - {rotor: stall-regulated, x: 0, y: 10, hub_height: 36, rpm: 27.1}
  - {rotor: stall-regulated, x: 164, y: -10, hub_height: 36, rpm: 27.1}
model: {rotor: disk, closure: k-omega-sst}
mesh: {cells_per_diameter: 10}
stations:
  - {name: 3D, x: 123, along: y, from: -60, to: 60}
measurements:
  - {inflow_probe: probe.yaml}
