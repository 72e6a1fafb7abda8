format: 1
blade: {radius: 5.023, blades: 3, table: blade.csv, section: s809.dat}
taps: taps.csv

# No measured record is published with the report, so this block makes one from known truth.
# A real campaign has `record` and `conditions` here; the run writes an example as raw/campaign.yaml.
synthetic:
  wind_speed: 8
  rpm: 72
  pitch: 3
  hub_height: 17.03
  barometer: 81000
  temperature: 15
  revolutions: 28
  yaw_error: -8
  shear_exponent: 0.14
  gust: 0.08
  tower_deficit: 0.25
  probes: [0.34, 0.51, 0.67, 0.84, 0.91]

dead_taps: [P174706U]
reference_offset: {factor: 0.3, spans: [0.3, 0.47]}
upwash: uae
scanners:  # Phase IV ranges; the uncertainties are those published for Phase II, the outermost twice
  - {span: 0.3, range: 2488, uncertainty: 12}
  - {span: 0.47, range: 2488, uncertainty: 18}
  - {span: 0.63, range: 4977, uncertainty: 33}
  - {span: 0.8, range: 10342, uncertainty: 50}
  - {span: 0.95, range: 10342, uncertainty: 50}
select: {wind_speed: [7.5, 8.5], yaw_error: [-10, 10]}
stall: {suction_peak: -2.5}  # potential flow does not stall: this only shows the search at work
