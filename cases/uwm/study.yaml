format: 1
name: UWM model turbine
description: >-
  A 0.2 m rotor in the University of Wisconsin-Milwaukee tunnel, at 6.6 m/s and 1640 rpm.
  The hot-wire campaign is synthetic and ranks no closure. The published figures are simulations.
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
    polars: {naca4424: naca4424.csv}
    # The blades run at Reynolds numbers of 4,000 to 20,000, where no polar has been measured.
    # This value is chosen because it gives about the thesis's thrust: see README.md.
    reynolds: 2.0e5

turbines:
  - rotor: uwm
    x: 0
    hub_height: 0.305
    rpm: 1640
    # The thesis gives the tower's diameter. The nacelle's size and the overhang are assumed.
    nacelle: {diameter: 0.0203, length: 0.06}
    tower: {diameter: 0.0127, x: 0.03}

model: {rotor: disk, closure: lrr}
mesh: {cells_per_diameter: 16}

stations:
  - {name: 1D-y, x: 0.2032, along: y, from: -0.2032, to: 0.2032}
  - {name: 1D-z, x: 0.2032, along: z, from: 0.1018, to: 0.5082}
  - {name: 3D-y, x: 0.6096, along: y, from: -0.2032, to: 0.2032}
  - {name: 3D-z, x: 0.6096, along: z, from: 0.1018, to: 0.5082}
  - {name: 5D-y, x: 1.0160, along: y, from: -0.2032, to: 0.2032}
  - {name: 5D-z, x: 1.0160, along: z, from: 0.1018, to: 0.5082}

measurements:
  - {campaign: campaign.yaml}

published:
  - {label: "Jackson 2016, disk (CFD)", quantity: thrust_n, value: 0.354}
  - {label: "Jackson 2016, disk (CFD)", quantity: torque_n_m, value: 0.010}
  - {label: "Jackson 2016, disk (CFD)", quantity: u, station: 3D-z, value: 4.25}
  - {label: "Jackson 2016, resolved blades (CFD)", quantity: thrust_n, value: 0.298}
  - {label: "Jackson 2016, resolved blades (CFD)", quantity: torque_n_m, value: 0.0053}

sweep:
  model.closure: [k-omega-sst, k-epsilon, lrr, ssg]
