format: 1
name: Uniform disk in a wide domain
description: The disk blocks 0.3 % of the section, so one-dimensional momentum theory applies.

tunnel: {width: 16, height: 16, upstream: 6, downstream: 8}
inflow: {speed: 10, turbulence_intensity: 0.003}
rotors:
  plain: {diameter: 1}
turbines:
  - {rotor: plain, hub_height: 8, thrust_coefficient: 0.5}
mesh: {cells_per_diameter: 16}
stations:
  - {name: core, x: 4, along: y, from: -0.2, to: 0.2, points: 9}
sweep:
  model.closure: [k-omega-sst, k-epsilon, lrr, ssg]
