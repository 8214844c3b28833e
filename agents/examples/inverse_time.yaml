format: 1
name: inverse-time
description: A relay of one's own. The faster it is set, the less time the operator has.

grid: {case: rts24, ratings: {scale: 0.65, min_margin: 0.15}}
events:
  - {at: 1min, outage: {random_branches: 2}}

variants:
  slow: {protection.relay: inverse_time.py:InverseTime}
  fast: {protection.relay: {use: inverse_time.py:InverseTime, time_multiplier: 3}}

runs: 200
