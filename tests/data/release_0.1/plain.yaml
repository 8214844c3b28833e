format: 1
grid: {case: two_lines.m}
duration: 1h
events: [{at: 1min, outage: "1-2#1"}]
variants:
  acceptable: {}
  poor: {operator.cpcs: {training: inadequate, procedures: inappropriate, working_conditions: incompatible}}
properties:   # named as metrics are in later versions
  expected_errors: P=? [F operator_errors > 0]
  min_voltage_pu: P=? [F<=30min load_lost_mw > 50]
runs: 12
