format: 1
name: NTNU rotor alone
description: >-
  The 0.894 m rotor in its tunnel, which it blocks by 13 %, over a range of tip-speed ratios.
  The nacelle's length is assumed.

air: {density: 1.2, kinematic_viscosity: 1.5e-5}
tunnel: {width: 2.71, height: 1.8, upstream: 3.0, downstream: 4.5, walls: slip}
inflow: {speed: 10, turbulence_intensity: 0.003}

rotors:
  ntnu:
    diameter: 0.894
    hub_diameter: 0.09
    blades: 3
    blade: dataset:ntnu_rotor/elementData
    polars: {s826: "dataset:ntnu_rotor/S826_1e5_Ostavan"}
    airfoils: [{from_radius: 0, airfoil: cylinder}, {from_radius: 0.052, airfoil: s826}]

turbines:
  - rotor: ntnu
    x: 0
    hub_height: 0.817
    tip_speed_ratio: 6
    rotation: anticlockwise
    nacelle: {diameter: 0.09, length: 0.45}
    tower: {diameter: 0.09, top_diameter: 0.05, x: 0.14}

model: {rotor: disk, closure: k-epsilon}
mesh: {cells_per_diameter: 20}

stations:
  - {name: 1D, x: 0.894, along: y, from: -1.1, to: 1.1}
  - {name: 3D, x: 2.682, along: y, from: -1.1, to: 1.1}

sweep:
  turbines.0.tip_speed_ratio: [4, 5, 6, 7, 8, 9]
