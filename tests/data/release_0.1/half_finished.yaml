format: 1
grid: {case: two_lines.m}
duration: 1h
events: [{at: 1min, outage: "1-2#1"}]
variants:
  acceptable: {}
  unattended: {operator.cognition: none}
runs: 1000
