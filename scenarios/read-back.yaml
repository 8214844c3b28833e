format: 1
name: read-back
description: >-
  The stress test of rts24, with operators who follow a written procedure and deviate from it in every way that its task
  model allows. Is a step of reading back worth the time that it takes?

grid:
  case: rts24
  ratings: {scale: 0.65, min_margin: 0.15}   # as in rts24: a stress test

events:
  - {at: 1min, outage: {random_branches: 2}}

operator:
  cognition: procedure
  cpcs: {training: inadequate}

# Each step and condition of a task is a chance to err, so both tasks have the same ones. They differ in that one spends
# 30 s on reading the screen back, where the other spends 2 s on recalling what was done.
variants:
  plain:
    operator.cognition: {use: procedure, task: from-memory, action_times: {hRecall: 2s}}
  read_back:
    operator.cognition: {use: procedure, task: read-back}
  plain_slips_only:
    operator.cognition: {use: procedure, task: from-memory, action_times: {hRecall: 2s}, errors: [execution]}
  read_back_slips_only:
    operator.cognition: {use: procedure, task: read-back, errors: [execution]}

properties:
  large_loss: P=? [F<=30min load_lost_mw > 500]

runs: 3000
seed: 1
