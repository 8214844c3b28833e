format: 1
grid: {case: two_lines.m, flow: dc}
events: [{at: 5min, outage: "1-2#2"}]
operator: {cognition: none}
sweep:
  design: morris
  points: 8
  keys:
    protection.overload_delay: [10min, 20min]
    duration: {low: 60min, high: 75min}
runs: 1
