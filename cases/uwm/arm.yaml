format: 1
name: UWM model turbine with the traverse arm
description: >-
  One run for each position of the arm, sampled only on the plane that was measured from there.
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

# Four planes of the thesis's Table D-1: a vertical line and a horizontal half line on each.
stations:
  - {name: S17-z, x: 0.21, along: z, from: 0.1018, to: 0.5082}
  - {name: S17-y, x: 0.21, along: y, from: 0, to: 0.2032}
  - {name: S19-z, x: 0.565, along: z, from: 0.1018, to: 0.5082}
  - {name: S19-y, x: 0.565, along: y, from: 0, to: 0.2032}
  - {name: S21-z, x: 0.972, along: z, from: 0.1018, to: 0.5082}
  - {name: S21-y, x: 0.972, along: y, from: 0, to: 0.2032}
  - {name: S23-z, x: 1.378, along: z, from: 0.1018, to: 0.5082}
  - {name: S23-y, x: 1.378, along: y, from: 0, to: 0.2032}

# The arm stood about 0.10 m behind the probe and 0.20 m to its side. Its width is assumed.
arm:
  diameter: 0.025
  y: 0.2
  positions:
    - {x: 0.31, stations: [S17-z, S17-y]}
    - {x: 0.665, stations: [S19-z, S19-y]}
    - {x: 1.072, stations: [S21-z, S21-y]}
    - {x: 1.478, stations: [S23-z, S23-y]}
