format: 1
name: field-crew
description: A storm brings down the four lines that feed buses 4 and 6. What is a second crew worth?

grid: {case: rts24}
duration: 24h
events:
  - {at: 1min, outage: [2-4, 2-6, 4-9, 6-10]}
restoration: true

components:
  depot: {use: field_crew.py:FieldCrew, travel: 40min}

variants:
  one_crew: {}
  two_crews: {components.depot.crews: 2}

properties:
  repaired_in_8h: P=? [F<=8h repairs = 4]

runs: 100
