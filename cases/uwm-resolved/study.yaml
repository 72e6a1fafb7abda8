format: 1
name: UWM model turbine, resolved blades
description: >
  The three-bladed 0.2 m rotor of the University of Wisconsin-Milwaukee tunnel at 6.6 m/s and
  1640 rpm, with its blades in the mesh. The published figures are simulations, not measurements.
credits:
  - "Rig and published figures: R. S. Jackson, doctoral thesis, University of Wisconsin-Milwaukee, 2016."

air: {density: 1.184, kinematic_viscosity: 1.567e-5}
tunnel: {width: 1.21, height: 1.21, upstream: 0.3, downstream: 2.14, walls: no-slip}
inflow: {speed: 6.6, turbulence_intensity: 0.0032}

rotors:
  uwm:
    diameter: 0.2032
    hub_diameter: 0.0203
    blades: 3
    blade: blade.csv
    airfoils: [{from_radius: 0, airfoil: naca4424}]
    polars: {naca4424: naca4424.csv}   # only for BEM and the disk; resolved blades need none

turbines:
  - rotor: uwm
    hub_height: 0.305
    rpm: 1640
    # The thesis gives the tower's diameter. The nacelle's size and the overhang are assumed.
    nacelle: {diameter: 0.0203, length: 0.06}
    tower: {diameter: 0.0127, x: 0.03}

model: {rotor: mrf, closure: k-epsilon}
resolved: {preset: medium, degrees_per_step: 4, revolutions: 3}

stations:
  - {name: 1D, x: 0.2032, along: z, from: 0.102, to: 0.508}
  - {name: 3D, x: 0.6096, along: z, from: 0.102, to: 0.508}
  - {name: 3D across, x: 0.6096, along: y, from: -0.203, to: 0.203}

published:
  - {label: "Jackson 2016, resolved blades, 3.7 million cells (CFD)", quantity: thrust_n, value: 0.287}
  - {label: "Jackson 2016, resolved blades, 3.7 million cells (CFD)", quantity: torque_n_m, value: 0.0051}
