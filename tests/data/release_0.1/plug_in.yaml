format: 1
grid: {case: two_lines.m}
duration: 1h
events: [{at: 1min, outage: "1-2#1"}]
operator: {cognition: {use: moody.py:Moody, chance: 0.4}}
runs: 12
