# Every scenario key of release 0.1.0, by section, as its docs/scenario-keys.md has them. Never edited.
# `holds` names the section under a key, and `named` how many levels of names lie in between.
campaign:
  format: {default: 1}
  name: {}
  description: {}
  variants: {}
  baseline: {}
  properties: {}
  sweep: {holds: sweep}
  uncertain: {holds: sweep.keys, named: 1}
  precision: {holds: precision}
  keep_events: {default: all, choices: [all, losses]}
  time_limit: {}
  runs: {default: 1000}
  seed: {default: 1}
  confidence: {default: 0.95}
sweep:
  design: {default: grid, choices: [grid, latin_hypercube, sobol, morris]}
  points: {}
  keys: {holds: sweep.keys, named: 1}
sweep.keys:
  values: {}
  low: {}
  high: {}
  mode: {}
  mean: {}
  sd: {}
  median: {}
  p95: {}
  log: {default: false}
  whole: {default: false}
precision:
  metric: {default: energy_not_served_mwh}
  relative: {}
  absolute: {}
  of: {default: mean, choices: [mean, difference]}
variant:
  grid: {holds: grid}
  start: {default: "10:00"}
  duration: {default: 2h}
  events: {holds: events}
  protection: {holds: protection}
  scada: {holds: scada}
  operator: {holds: operator}
  advisor: {holds: advisor}
  agents: {choices: [sensors, breakers, rtus, links, mtu, advisor], holds: operator.human, named: 1}
  load: {holds: load}
  reliability: {holds: reliability}
  ramps: {holds: ramps}
  restoration: {default: false, holds: restoration}
  sampling: {holds: sampling}
grid:
  case: {}
  flow: {default: ac, choices: [ac, dc]}
  solver: {default: fast, choices: [fast, pandapower]}
  dispatch: {default: as_given, choices: [as_given, opf]}
  max_loading_percent: {default: 95}
  load_scale: {default: 1.0}
  ratings: {holds: grid.ratings}
  allow_base_overloads: {default: false}
  reactive_limits: {default: true}
  primary_reserve: {default: 0.2}
  min_voltage_pu: {default: 0.8}
  shedding_step: {default: 0.1}
grid.ratings:
  source: {default: case, choices: [case, base_flow, n_minus_1, unlimited]}
  margin: {default: 0.2}
  min_mva: {}
  only_missing: {default: false}
  table: {}
  column: {}
  scale: {default: 1.0}
  min_margin: {}
events:
  at: {default: 0s}
  outage: {holds: events.outage}
  storm: {holds: events.storm}
  fault: {choices: [sensor_bias, sensor_frozen, breaker_stuck, breaker_spurious, rtu_failure, link_loss, mtu_failure, alarm_processor_failure]}
  element: {}
  factor: {}
  duration: {holds: delays}
events.outage:
  branches: {}
  random_branches: {default: 0}
  units: {}
  random_units: {default: 0}
  substations: {}
  random_substations: {default: 0}
  exhaustive: {default: false}
  weighted: {default: false}
events.storm:
  factor: {}
  areas: {}
  buses: {}
  hits: {default: [branches], choices: [branches, units, scada]}
protection:
  model: {default: definite_time, choices: [definite_time, overload_integral]}
  overload_delay: {default: 20min}
  instant_percent: {default: 200}
  time_at_150_percent: {default: 5min}
  hidden_failure_probability: {default: 0}
scada:
  scan_period: {default: 4s}
  latency: {default: 0.5s}
  message_loss: {default: 0}
  battery: {holds: delays}
  substations: {}
operator:
  cognition: {default: cream, holds: operator.cognition}
  cpcs: {holds: operator.cpcs}
  scores: {}
  fuzzy: {holds: operator.fuzzy, named: 1}
  response_time: {default: {median: 3min, p95: 8min}, holds: delays}
  gate: {default: whole_task, choices: [whole_task, per_step]}
  error_delay: {default: 10min, holds: delays}
  error_recovery: {default: none, choices: [none, reannunciation, self_check]}
  error_recovery_time: {default: 5min}
  self_check_dependence: {default: high, choices: [zero, low, moderate, high, complete]}
  human: {choices: [sensing, physical, emotional, social, perception, rules, memory, experience, learning, analysis, behaviour, action], holds: operator.human, named: 1}
  crew: {default: 1, holds: operator.crew}
  supervisor: {holds: operator.supervisor}
  shifts: {holds: operator.shifts}
  hours_on_shift: {default: 0}
operator.cognition:
  use: {default: cream}
operator.cpcs:
  organisation: {default: efficient, choices: [very_efficient, efficient, inefficient, deficient]}
  working_conditions: {default: compatible, choices: [advantageous, compatible, incompatible]}
  procedures: {default: acceptable, choices: [appropriate, acceptable, inappropriate]}
  training: {default: high_experience, choices: [high_experience, limited_experience, inadequate]}
  crew_collaboration: {default: efficient, choices: [very_efficient, efficient, inefficient, deficient]}
  interface: {choices: [supportive, adequate, tolerable, inappropriate]}
  simultaneous_goals: {choices: [fewer_than_capacity, matching_capacity, more_than_capacity]}
  available_time: {choices: [adequate, temporarily_inadequate, continuously_inadequate]}
  time_of_day: {choices: [day, night]}
operator.fuzzy:
  inputs: {choices: [time_left_min, simultaneous_goals, recent_alarms, loading_percent, stale_share, load_lost_mw, hour, hours_on_shift, stress, fatigue], holds: operator.fuzzy.inputs, named: 2}
  output: {holds: operator.fuzzy.inputs, named: 1}
  rules: {holds: operator.fuzzy.rules}
operator.fuzzy.inputs:
  falling: {}
  rising: {}
  triangle: {}
  trapezoid: {}
operator.fuzzy.rules:
  if: {choices: [time_left_min, simultaneous_goals, recent_alarms, loading_percent, stale_share, load_lost_mw, hour, hours_on_shift, stress, fatigue]}
  then: {}
operator.human:
  use: {}
operator.crew:
  name: {}
  areas: {}
  buses: {}
  cognition: {holds: operator.cognition}
  cpcs: {}
  response_time: {holds: delays}
operator.supervisor:
  dependence: {default: low, choices: [zero, low, moderate, high, complete]}
  failure_probability: {}
  check_time: {default: 30s}
operator.shifts:
  starts: {default: ["06:00", "14:00", "22:00"]}
  handover_time: {default: 5min}
  handover_loss: {default: 0.05}
advisor:
  classes: {holds: advisor.classes, named: 1}
  prompted_factor: {default: 0.2}
  unprompted_factor: {default: 2.0}
advisor.classes:
  at_least: {choices: [time_left_min, simultaneous_goals, recent_alarms, loading_percent, stale_share, load_lost_mw, hour, hours_on_shift, stress, fatigue]}
  below: {choices: [time_left_min, simultaneous_goals, recent_alarms, loading_percent, stale_share, load_lost_mw, hour, hours_on_shift, stress, fatigue]}
  machine_fails: {}
  human_fails_if_machine_succeeds: {}
  human_fails_if_machine_fails: {}
load:
  profile: {}
  unit: {choices: [mw, factor, percent]}
  step: {default: 1h}
  start_day: {default: 0}
  redispatch_delay: {default: 10min}
reliability:
  branches: {holds: reliability.branches}
  units: {holds: reliability.branches}
  faults: {choices: [sensor_bias, sensor_frozen, breaker_stuck, breaker_spurious, rtu_failure, link_loss, mtu_failure, alarm_processor_failure], holds: reliability.faults, named: 1}
  background: {default: true}
  steady_start: {default: true}
reliability.branches:
  per_year: {}
  repair_time: {}
  table: {}
reliability.faults:
  per_year: {}
  repair_time: {}
  factor: {}
ramps:
  percent_per_min: {}
  table: {}
restoration:
  enabled: {default: true}
  task_time: {default: {median: 5min, p95: 15min}, holds: delays}
  retry_after: {default: 30min}
  step_percent: {default: 5}
  reclose_delay: {default: 15min}
  travel_time: {default: 1h, holds: delays}
  restart_time: {default: 30min}
  black_start_time: {default: 2h}
sampling:
  error_boost: {default: 1}
  fault_boost: {default: 1}
  outage_boost: {default: 1}
delays:
  distribution: {default: fixed, choices: [fixed, lognormal, exponential, uniform]}
  value: {}
  median: {}
  p95: {}
  mean: {}
  low: {}
  high: {}
