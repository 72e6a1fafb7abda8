format: 1
name: UWM model turbine, three rotor models with and without the arm
description: >-
  The main comparison of Jackson's thesis: a disk, a frozen rotor and a sliding mesh under the
  stress model, each alone and with the traverse's arm behind the planes at 1, 3 and 5 D.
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
    polars: {naca4424: naca4424.csv}
    reynolds: 2.0e5   # only for BEM and the disk, and chosen to suit: see ../uwm/README.md

turbines:
  - rotor: uwm
    hub_height: 0.305
    rpm: 1640
    # The thesis gives the tower's diameter. The nacelle's size and the overhang are assumed.
    nacelle: {diameter: 0.0203, length: 0.06}
    tower: {diameter: 0.0127, x: 0.03}

model: {rotor: sliding, closure: lrr}
# Sized for a laptop. The thesis's size is 24 cells, the preset `thesis` and 2° a step.
mesh: {cells_per_diameter: 12}
# The first seven revolutions flush the frozen rotor's wake past the last plane.
resolved: {preset: coarse, degrees_per_step: 8, revolutions: 10, averaged_revolutions: 3}

stations:
  - {name: 1D-z, x: 1D, along: z, from: 0.1018, to: 0.5082}
  - {name: 1D-y, x: 1D, along: y, from: -0.2032, to: 0.2032}
  - {name: 3D-z, x: 3D, along: z, from: 0.1018, to: 0.5082}
  - {name: 3D-y, x: 3D, along: y, from: -0.2032, to: 0.2032}
  - {name: 5D-z, x: 5D, along: z, from: 0.1018, to: 0.5082}
  - {name: 5D-y, x: 5D, along: y, from: -0.2032, to: 0.2032}

published:
  - {label: "Jackson 2016, disk (CFD)", quantity: thrust_n, value: 0.354}
  - {label: "Jackson 2016, disk (CFD)", quantity: u, station: 3D-z, value: 4.25}
  - {label: "Jackson 2016, resolved blades (CFD)", quantity: thrust_n, value: 0.298}
  - {label: "Jackson 2016, resolved blades (CFD)", quantity: torque_n_m, value: 0.0053}

sweep:
  model.rotor: [disk, mrf, sliding]
  # The arm stood about 0.10 m behind the probe and 0.20 m to its side. Its width is assumed.
  arm:
    - null
    - diameter: 0.025
      y: 0.2
      positions:
        - {x: 0.30, stations: [1D-z, 1D-y]}
        - {x: 0.71, stations: [3D-z, 3D-y]}
        - {x: 1.12, stations: [5D-z, 5D-y]}
