# The release let each quarter of an hour last an hour.
format: 1
grid: {case: two_lines.m}
start: "00:00"
duration: 12h
load: {profile: q_eu.csv}
events: [{at: 1min, outage: "1-2#1"}]
operator: {cpcs: {training: inadequate, procedures: inappropriate, working_conditions: incompatible}}
runs: 3
