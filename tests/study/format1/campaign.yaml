format: 1
probe: single
calibration: {recordings: "cal/run_{speed}", method: polynomial}
points: {recordings: "data/point_{y}", length_unit: 0.001}
