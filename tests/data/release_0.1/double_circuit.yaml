# The release lost both circuits of a row at once.
format: 1
grid: {case: double_circuit.json}
events:
  - {at: 0s, fault: alarm_processor_failure}
  - {at: 1min, outage: {random_branches: 1, exhaustive: true}}
runs: 3
