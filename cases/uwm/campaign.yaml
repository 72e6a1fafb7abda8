# SYNTHETIC. Jackson (2016) publishes his X-wire's calibration but no records, so these are
# generated from an analytic wake (docs/hotwire.md). They show the workflow and rank no closure.
# The yaw calibration is generated too. For a real campaign, replace `synthetic` with `points`,
# and give a yaw calibration or `method: effective-angle`.
format: 1
probe: x
orientation: v
calibration: {table: calibration_zero_yaw.csv, method: biharmonic}
acquisition: {range_v: [0, 5], bits: 16}
analysis: {kinematic_viscosity: 1.567e-5}
synthetic:
  speed: 6.6
  diameter: 0.2032
  hub_height: 0.305
  rpm: 1640
  thrust_coefficient: 0.4
  x_over_d: [1, 3, 5]  # stations 1D-y, 1D-z, 3D-y, ...
  points_per_line: 21
  samples: 10000
  rate_hz: 10000
