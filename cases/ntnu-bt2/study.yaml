format: 1
name: NTNU Blind Test 2
description: >-
  Two model turbines in line, and the wake one diameter behind the second.
  The operating point and the bodies' sizes are inferred from P. Bachant's case files;
  the nacelles' lengths are assumed.
credits:
  - "Measurement: Pierella, Krogstad and Sætran 2014, doi:10.1016/j.renene.2014.03.034"

air: {density: 1.2, kinematic_viscosity: 1.5e-5}
# The roof is set for zero pressure gradient, so slip walls fit.
tunnel: {width: 2.71, height: 1.8, upstream: 3.0, downstream: 7.0, walls: slip}
inflow: {speed: 10, turbulence_intensity: 0.003}

rotors:
  first:
    diameter: 0.944
    hub_diameter: 0.13
    blades: 3
    blade: dataset:ntnu_rotor/elementData
    blade_offset: 0.025
    polars: {s826: "dataset:ntnu_rotor/S826_1e5_Ostavan"}
    airfoils: [{from_radius: 0, airfoil: cylinder}, {from_radius: 0.077, airfoil: s826}]
  second:
    diameter: 0.894
    hub_diameter: 0.09
    blades: 3
    blade: dataset:ntnu_rotor/elementData
    polars: {s826: "dataset:ntnu_rotor/S826_1e5_Ostavan"}
    airfoils: [{from_radius: 0, airfoil: cylinder}, {from_radius: 0.052, airfoil: s826}]

turbines:
  - rotor: first
    x: 0
    hub_height: 0.817
    tip_speed_ratio: 6
    rotation: anticlockwise
    nacelle: {diameter: 0.13, length: 0.62}
    tower: {diameter: 0.11, x: 0.48}
  - rotor: second
    x: 2.682
    hub_height: 0.817
    tip_speed_ratio: 4
    rotation: anticlockwise
    nacelle: {diameter: 0.09, length: 0.45}
    tower: {diameter: 0.09, top_diameter: 0.05, x: 0.14}

model: {rotor: disk, closure: lrr}
mesh: {cells_per_diameter: 24}

stations:
  - {name: 1D, x: 3.576, along: y, from: -1.1, to: 1.1}

measurements:
  - station: 1D
    file: dataset:ntnu_bt2/meanu_xD1.csv
    columns:
      position: {column: y_R, scale: 0.45}
      u: {column: meanu_Uinfty, normalised: true}
  - station: 1D
    file: dataset:ntnu_bt2/meanupup_xD1.csv
    columns:
      position: {column: y_R, scale: 0.45}
      uu: {column: meanupup_Uinfty2, normalised: true}

published:
  - {label: Measured, quantity: ct, value: 0.88, turbine: 1}
  - {label: Measured, quantity: cp, value: 0.47, turbine: 1}
  - {label: Measured, quantity: ct, value: 0.365, turbine: 2}
  - {label: Measured, quantity: cp, value: 0.12, turbine: 2}

sweep:
  model.closure: [k-omega-sst, k-epsilon, lrr, ssg]
