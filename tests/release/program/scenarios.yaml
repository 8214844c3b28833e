# Scenarios as release 0.1.0 took them. What does not name a grid and events gets those of the test.

variants:
  - start: "02:00"
    duration: 90min
    grid:
      case: grid.m
      dispatch: opf
      max_loading_percent: 90
      load_scale: 0.95
      allow_base_overloads: true
      reactive_limits: false
      primary_reserve: 0.1
      min_voltage_pu: 0.85
      shedding_step: 0.2
      ratings: {source: base_flow, margin: 0.5, min_mva: 30, only_missing: true, scale: 1.1, min_margin: 0.1}
  - grid: {ratings: {table: ratings.csv, column: winter}}
  - grid: {ratings: {table: by_buses.csv}}
  - events:
      - {at: 1min, duration: 10min, outage: {branches: [2-1#1], units: [G2], substations: ["3"]}}
      - {at: 2min, fault: sensor_bias, element: 1-2#2, factor: 0.9, duration: {distribution: fixed, value: 5min}}
  - events: [{outage: {random_branches: 1, random_units: 1, random_substations: 1, exhaustive: false}}]
  - events:
      - {outage: {random_branches: 1, weighted: true}}
      - {duration: 1h, storm: {factor: 500, areas: ["1"], buses: ["3"], hits: [branches, units, scada]}}
    reliability:
      branches: {table: branches.csv, per_year: 1, repair_time: 5h}
      units: {table: units.csv}
      faults: {link_loss: {per_year: 2}}
      background: false
      steady_start: false
    sampling: {error_boost: 2, fault_boost: 3, outage_boost: 4}
  - {reliability: {branches: {table: gmlc_branches.csv}, units: {table: gmlc_units.csv}}, ramps: {table: gmlc_units.csv}}
  - protection: {overload_delay: 10min, instant_percent: 150, hidden_failure_probability: 0.1}
  - protection: {model: overload_integral, time_at_150_percent: 3min}
  - scada: {scan_period: 2s, latency: 1s, message_loss: 0.1, battery: 4h, substations: {east: ["2", "3"]}}
  - operator:
      gate: per_step
      scores: {training: 70, interface: 40}
      response_time: {distribution: lognormal, median: 2min, p95: 6min}
      error_delay: {distribution: uniform, low: 1min, high: 5min}
      error_recovery: self_check
      error_recovery_time: 2min
      hours_on_shift: 7
      supervisor: {failure_probability: 0.1, check_time: 1min}
      cognition:
        use: cream
        model: fuzzy
        steps: [{name: notice, failure: O3}, {name: diagnose, failure: I1, consequence: delay}]
      fuzzy:
        working_conditions:
          inputs:
            hours_on_shift: {fresh: {falling: [2, 4]}, middling: {trapezoid: [2, 4, 6, 9]}, tired: {rising: [6, 9]}}
          output: {advantageous: {rising: [5, 9]}, compatible: {triangle: [1, 5, 9]}, incompatible: {falling: [1, 5]}}
          rules:
            - {if: {hours_on_shift: fresh}, then: advantageous}
            - {if: {hours_on_shift: middling}, then: compatible}
            - {if: {hours_on_shift: tired}, then: incompatible}
  - operator:
      shifts: {starts: ["07:00", "10:01"], handover_time: 2min, handover_loss: 0.1}
      crew:
        - {name: west, areas: ["1"], cognition: perfect, response_time: {distribution: exponential, mean: 2min}}
        - {name: east, buses: ["3"], cpcs: {training: inadequate}}
  - operator: {cognition: none}
  - operator: {cognition: {model: extended}}
  - operator: {cognition: {model: regression}}
  - operator: {cognition: {model: basic, dependence: true}}
  - operator: {cognition: {use: intent, ratings: {stress: 2, hmi: 4}, errors: [3, 4, 9, 10, 12, 14, 15, 17, 18, 19], weights: {10: 4}}}
  - operator: {cognition: {use: procedure, task: plain, errors: [observation, interpretation, planning, execution]}}
  - operator: {cognition: {use: procedure, task: read-back, action_time: 10s, action_times: {hPlan: 90s}, step_time: 1s}}
  - operator: {cognition: {use: procedure, task: console.yaml}}
  - operator:
      human:
        sensing: {delay: 5s, delay_in_flood: 1min}
        physical: {exhausted_after: 10h, error_factor: 3, time_factor: 1.5}
        emotional: {alarms_for_half_stress: 3, error_factor: 2}
        social: {approval_time: 2min}
        perception: {sigma: 0.2}
        rules: {slight_percent: 105, watch_time: 2min}
        memory: {capacity: 7, forgotten_for: 5min}
        experience: {years: 3, exponent: 0.1}
        learning: {factor_per_alarm: 0.9, least_factor: 0.6}
        analysis: {time_per_doubling: 20s}
        behaviour: {use: behaviour}
        action: {time_per_move: 2s}
  - agents: {sensors: sensors, breakers: breakers, rtus: rtus, links: links, mtu: mtu, advisor: advisor}
    advisor:
      prompted_factor: 0.5
      unprompted_factor: 3
      classes: {all: {machine_fails: 0.4, human_fails_if_machine_succeeds: 0.1, human_fails_if_machine_fails: 0.5}}
  - load: {profile: factor.csv, unit: factor, step: 30min, start_day: 0, redispatch_delay: 5min}
  - load: {profile: percent.csv, unit: percent}
  - load: {profile: mw.csv, unit: mw}
  - load: {profile: areas.csv}
  - {load: {profile: rts, start_day: 100}}
  - {start: random}
  - ramps: {percent_per_min: 5, table: units.csv}
  - restoration:
      enabled: true
      task_time: 2min
      retry_after: 10min
      step_percent: 10
      reclose_delay: 5min
      travel_time: 30min
      restart_time: 10min
      black_start_time: 1h

campaigns:
  - name: whole
    format: 1
    description: Every key that the variants share.
    variants: {day: {}, night: {start: "02:00"}}
    baseline: night
    properties:
      now: P=? [F<=30min load_lost_mw > 0 | overloads > 0 | open_alarms > 0 | branches_out > 1]
      so_far: P=? [F cascade_trips + components_lost + scada_failures + alarms + operator_errors > 0 & energy_not_served_mwh = 0]
    uncertain:
      operator.cpcs.training: {values: [high_experience, inadequate]}
      protection.overload_delay: {low: 5min, mode: 20min, high: 30min}
      protection.instant_percent: {mean: "200", sd: "5"}
      scada.latency: {median: 0.5s, p95: 1s}
      scada.scan_period: {low: 1s, high: 10s, log: true}
      operator.hours_on_shift: {low: "0", high: "8", whole: true}
    precision: {metric: cascade_trips, relative: 10%, absolute: 0.5, of: difference}
    keep_events: losses
    time_limit: 5min
    runs: 2
    seed: 7
    confidence: 0.9
  - {name: precise, variants: {a: {}, b: {}}, precision: {absolute: 1, of: mean}, keep_events: all, runs: 2}
  - {name: grid, runs: 2, sweep: {design: grid, points: 3, keys: {start: ["02:00", "10:00"], scada.latency: {low: 1s, high: 3s}}}}
  - {name: latin, runs: 2, sweep: {design: latin_hypercube, points: 3, keys: &keys {scada.latency: {low: 1s, high: 3s}}}}
  - {name: sobol, runs: 2, sweep: {design: sobol, points: 4, keys: *keys}}
  - {name: morris, runs: 2, sweep: {design: morris, points: 4, keys: *keys}}

# Each pair means the same.
shorthands:
  - [{grid: grid.m}, {grid: {case: grid.m}}]
  - [{grid.ratings: n_minus_1}, {grid: {ratings: {source: n_minus_1}}}]
  - [{events: [{outage: 1-3#1}]}, {events.0.outage: {branches: [1-3#1]}}]
  - [{events: [{outage: [1-3#1, 1-2#1]}]}, {events: [{outage: {branches: [1-3#1, 1-2#1]}}]}]
  - [{events: [{outage: {units: G2}}]}, {events: [{outage: {units: [G2]}}]}]
  - [{operator.cognition: perfect}, {operator.cognition: {use: perfect}}]
  - [{operator.crew: 3}, {operator.crew: [{}, {}, {}]}]
  - [{operator.supervisor: high}, {operator.supervisor: {dependence: high}}]
  - [{operator.shifts: true}, {operator.shifts: {handover_time: 5min}}]
  - [{operator.human: [physical, memory]}, {operator.human: {physical: true, memory: true}}]
  - [{operator.human: true}, {operator.human: {all: true}}]
  - - {operator.human: {all: true, rules: false, sensing: false, social: false, action: false, memory: false}}
    - {operator.human: [physical, emotional, perception, experience, learning, analysis, behaviour]}
  - - {operator.scores: 60}
    - operator.scores:
        {organisation: 60, working_conditions: 60, interface: 60, procedures: 60, simultaneous_goals: 60, available_time: 60,
         training: 60, crew_collaboration: 60}
  - [{operator.response_time: 2min}, {operator.response_time: {distribution: fixed, value: 2min}}]
  - [{operator.response_time: {mean: 2min}}, {operator.response_time: {distribution: exponential, mean: 2min}}]
  - [{operator.response_time: {low: 0, high: 2min}}, {operator.response_time: {distribution: uniform, low: 0s, high: 2min}}]
  - [{operator.response_time: null}, {operator.response_time: {median: 3min, p95: 8min}}]
  - [{load: rts}, {load: {profile: rts}}]
  - [{reliability.branches: branches.csv}, {reliability: {branches: {table: branches.csv}}}]
  - [{restoration: true}, {restoration: {enabled: true}}]
  - [{restoration: false}, {restoration: {enabled: false}}]
  - [{duration: 1h 30min}, {duration: 5400s}]
  - [{duration: 1.5h}, {duration: 90 min}]
  - [{duration: 2w}, {duration: 14d}]
  - [{duration: 1y}, {duration: 365d}]
  - [{start: "2:30 pm"}, {start: "14:30:00"}]
  - [{scada.message_loss: 0.1%}, {scada.message_loss: "1e-3"}]
  - [{Operator.CPCs.Organization: Very Efficient}, {operator.cpcs.organisation: very-efficient}]

# Between them, these leave out every key that has a default.
least:
  - grid: {case: grid.m, ratings: {}}
    events: [{outage: {branches: [1-2#1]}}]
    protection: {}
    scada: {}
    operator: {}
    sampling: {}
  - runs: 3
    grid: {case: grid.m}
    events: [{outage: {branches: [1-2#1]}}, {duration: {value: 1h}, storm: {factor: 100}}]
    operator: {cognition: {}, cpcs: {}, supervisor: {}, shifts: {}}
    advisor: {classes: {all: {machine_fails: 0.1}}}
    load: {profile: factor.csv}
    reliability: {branches: {per_year: 1}}
    restoration: {}
    sweep: {keys: {grid.ratings.scale: {low: 1, high: 1.1}}}
    precision: {relative: 10%}
