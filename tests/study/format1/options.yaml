# The optional keys of format 1. Never edit this file: it must keep loading.
format: 1
name: options
description: Most keys at once.
credits: [Synthetic.]
tunnel: {width: 4, height: 2, upstream: 3, downstream: 8, walls: no-slip}
inflow: {speed: 10, turbulence_intensity: 0.1, length_scale: 0.1, roughness_length: 1.0e-4, turbulence: sustained}
rotors:
  model:
    diameter: 0.894
    hub_diameter: 0.09
    blades: 3
    blade: blade.csv
    polars: {s826: [{file: s826.pol, reynolds: 1.0e5}]}
    airfoils: [{from_radius: 0, airfoil: cylinder}, {from_radius: 0.1, airfoil: s826}]
    stall_delay: snel
turbines:
  - rotor: model
    hub_height: 0.817
    rpm: 1200
    pitch: 1
    rotation: anticlockwise
    nacelle: {diameter: 0.09, length: 0.4, x: -0.1, drag_coefficient: 0.4}
    tower: {diameter: 0.1, top_diameter: 0.06, x: 0.2}
  - {rotor: model, x: 3, y: 0.4, hub_height: 0.817, nacelle: false, load_curve: {rpm: [0, 2000], torque_n_m: [0, 1]}}
arm: {diameter: 0.02, positions: [{x: 4.2, stations: [line]}, {x: 5.2, stations: [arc]}]}
model: {closure: lrr, lrr_constants: gibson-launder, constants: {lrr: {C1: 2.0}}, rotor_turbulence: false}
mesh: {cells_per_diameter: 16, grid_study: true, refinement_ratio: 1.5}
solver: {tolerance: 0.002, max_iterations: 900, ranks: 2}
stations:
  - {name: line, x: 4, z: 0.9, along: y, from: -1, to: 1, points: 21}
  - {name: arc, along: arc, x: 0, radius: 5, from: -15, to: 15}
measurements:
  - {station: line, file: profile.csv, columns: {position: 1, u: {column: u, unit: m/s}}, uncertainty: {u: 0.02}, synthetic: true}
published:
  - {label: none, quantity: ct, value: 0.9}
figures:
  - {x: turbines.0.rpm, y: cp, turbine: 1}
sweep:
  turbines.0.rpm, turbines.0.pitch: [[1200, 1], [1000, 2.5]]
