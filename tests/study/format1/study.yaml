# Format 1 as it was released. Never edit this file: it must keep loading.
format: 1
name: example
air: {density: 1.2, kinematic_viscosity: 1.5e-5}
tunnel: {width: 2.71, height: 1.8, upstream: 3.0, downstream: 7.0, walls: slip}  # or no-slip; lengths from x = 0
inflow: {speed: 10, turbulence_intensity: 0.003, shear_exponent: 0}  # at the first rotor's hub; length_scale optional
rotors:
  model: {diameter: 0.894, hub_diameter: 0.09, blades: 3, blade: blade.csv, polars: {s826: s826.pol}}
  plain: {diameter: 0.894}                       # no blades: a uniformly loaded disk
turbines:
  - {rotor: model, x: 0, hub_height: 0.817, tip_speed_ratio: 6}   # or rpm; y, pitch, rotation, nacelle, tower optional
  - {rotor: plain, x: 2.7, hub_height: 0.817, thrust_coefficient: 0.4}  # on inflow.speed; with blades, scales their loads
model: {rotor: disk, closure: lrr}               # disk | mrf | sliding;  k-omega-sst | k-epsilon | lrr | ssg
mesh: {cells_per_diameter: 24}
stations:
  - {name: 1D, x: 3.576, along: y, from: -1.1, to: 1.1}           # at the first hub's height unless z is given
measurements:
  - {station: 1D, file: profile.csv}             # our profile columns, or a column map with units
  - {campaign: campaign.yaml}
sweep:
  model.closure: [k-omega-sst, lrr]              # any key; the product of all lists
