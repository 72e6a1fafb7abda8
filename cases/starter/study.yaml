# SI units, angles in degrees. x is downstream, z up from the floor, y from the centre plane.
# Files are named relative to this one. After an edit, try `wakeflow check .`
format: 1
name: Starter
description: A 0.9 m rotor on a coarse mesh. The profile that stands in for a measurement is synthetic.

air: {density: 1.2, kinematic_viscosity: 1.5e-5}
tunnel: {width: 2.7, height: 1.8, upstream: 1.8, downstream: 4.5, walls: slip}
inflow: {speed: 10, turbulence_intensity: 0.05}  # a fraction: 5 %

rotors:
  model:
    diameter: 0.9
    hub_diameter: 0.09
    blades: 3
    blade: blade.csv
    polars: {naca4412: naca4412.csv}  # one for each airfoil that the blade names

turbines:
  - {rotor: model, x: 0, hub_height: 0.9, tip_speed_ratio: 6}

model: {rotor: disk, closure: k-omega-sst}
mesh: {cells_per_diameter: 8}  # for a first look; use 24 or more for results

stations:  # lines on which the wake is sampled, at the hub's height
  - {name: 1D, x: 0.9, along: y, from: -0.9, to: 0.9}
  - {name: 4D, x: 3.6, along: y, from: -0.9, to: 0.9}

measurements:
  - {station: 4D, file: profile.csv, synthetic: true}  # remove `synthetic` for your own data

sweep:  # any key; every combination is a run
  model.closure: [k-omega-sst, lrr]  # also k-epsilon and ssg
