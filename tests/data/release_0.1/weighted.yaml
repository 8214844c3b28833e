format: 1
grid: {case: must_shed.m, flow: dc}
duration: 1h
events: [{at: 1min, outage: "1-2#1"}]
sampling: {error_boost: 20}
uncertain: {protection.overload_delay: {low: 15min, high: 25min}}
keep_events: losses
runs: 30
