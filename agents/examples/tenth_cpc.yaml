format: 1
name: tenth-cpc
description: A CPC of one's own, noise in the control room, at a given level or by fuzzy rules. Its weights are made up.

grid: {case: rts24, ratings: {scale: 0.65, min_margin: 0.15}}
events:
  - {at: 1min, outage: {random_branches: 2}}

operator:
  own_cpcs:
    noise:
      levels:  # from best to worst, each with its weight
        quiet: 0.8
        usual: 1
        loud: {observation: 5, interpretation: 3}

variants:
  quiet: {operator.cpcs.noise: quiet}
  loud: {operator.cpcs.noise: loud}
  by_alarms:  # each alarm adds to the noise
    operator.fuzzy.noise:
      inputs:
        recent_alarms: {few: {gaussian: [0, 1.5]}, many: {rising: [1, 3]}}
      rules:
        - {if: {recent_alarms: few}, then: quiet}
        - {if: {recent_alarms: many}, then: loud}

runs: 300
