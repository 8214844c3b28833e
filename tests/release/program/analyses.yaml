# Analyses as release 0.1.0 took them, each with the keys that its docs promise in the output.

- gives: method name description steps activity failure probability probability_any_step cpcs improving reducing control_mode cpc_sum
  analysis:
    method: cream
    format: 1
    name: every step
    description: Each failure mode, and each activity.
    model: extended
    cpcs:
      {organisation: efficient, working_conditions: compatible, interface: supportive, procedures: acceptable,
       simultaneous_goals: matching_capacity, available_time: adequate, time_of_day: day, training: high_experience,
       crew_collaboration: efficient}
    steps:
      [O1, O2, O3, I1, I2, I3, P1, P2, E1, E2, E3, E4, E5, {name: send, activity: execute, failure: E1},
       {activity: observe}, {activity: scan}, {activity: monitor}, {activity: verify}, {activity: regulate},
       {activity: compare}, {activity: identify}, {activity: diagnose}, {activity: evaluate}, {activity: record},
       {activity: plan}, {activity: coordinate}, {activity: maintain}, {activity: communicate}]
- {gives: interval low high, analysis: {method: cream, model: basic, dependence: true, steps: [I2]}}
- gives: probability
  analysis: {method: cream, model: basic, dependence: {crew_collaboration: [2, [organisation, training]]}, steps: [I2]}
- {gives: memberships, analysis: {method: cream, model: fuzzy, scores: {training: 70}, steps: [I2]}}
- {gives: memberships, analysis: {method: cream, model: fuzzy, scores: 70, steps: [I2]}}
- {gives: cpc_sum, analysis: {method: cream, model: regression, cpc_sum: -9, steps: [I2]}}

- gives: score memberships level inputs value
  analysis: {method: available_time, time_left: 12min, simultaneous_goals: 2}

- gives: error meaning composite probability lower_bound upper_bound weights
  analysis:
    method: intent
    error: 6
    weights: 4
    ratings: &ratings
      {hmi: 2, stress: 3, srk: 2, experience: 3, safety_culture: 2, training: 2, motivation: 4, workload: 4, supervision: 2,
       communication: 3, procedures: 2}
- gives: errors error probability
  analysis:
    method: intent
    ratings: *ratings
    weights:
      {hmi: 10, stress: 9, srk: 9, experience: 9, safety_culture: 9, training: 9, motivation: 9, workload: 9, supervision: 9,
       communication: 9, procedures: 9}

- gives: classes profiles improvements probability difference importance floor machine_fails covariance
  analysis:
    method: advisor
    model: sequential
    classes: {easy: {machine_fails: 0.07, human_fails_if_machine_fails: 0.18, human_fails_if_machine_succeeds: 0.14}}
    profiles: {trial: {easy: 1}}
    improvements: {better: {easy: {machine_fails: 0.01}}}
- gives: detection_fails machine_fails human_misses covariance probability_if_independent
  analysis:
    method: advisor
    model: parallel
    classes: {easy: {machine_fails: 0.1, human_misses: 0.2, human_misclassifies: 0.1}}
    profiles: {even: {easy: 100%}}

- gives: >-
    properties probability low high undecided likeliest errors trace first_errors kind act function description by_function
    without_error states never_ends written
  analysis:
    method: task
    task:
      constants: {cMost: 2}
      types: {tLevel: 0..2}
      inputs: {iLit: boolean}
      locals: {lLit: {type: boolean, initial: false}}
      actions: {hPress: autoreset, hDial: {behaviour: setvalue, type: tLevel, initial: 0}}
      tasks:
        - activity: aLight
          precondition: not iLit
          completion: lLit
          repeat: [not lLit]
          ord: [{action: hPress, cpc_sum: 2}, lLit := iLit]
    system:
      constants: {cLeast: 0}
      types: {tState: [sound, worn]}
      variables: {iLit: false, state: {type: tState, initial: sound}}
      transitions:
        - {on: hPress, when: state = worn, set: {state: sound}}
        - on: hPress
          when: state = sound
          outcomes: [{probability: 0.9, set: {iLit: true}}, {probability: 0.1, set: {state: worn}}]
    properties: {dark: "P=? [F aLight = Done & !iLit]", soon: "P=? [F<=3 iLit]"}
    stop_when: aLight = Done
    cpc_sum: 3
    errors: {observation: true, interpretation: true, planning: false, execution: true}
    exact: true
    max_states: 10000
    likeliest: 2
    export: {prism: model.prism, diagram: task.mmd}
- gives: variants differences mean low high traces ended endless cut_off
  analysis:
    method: task
    task: lamp.xml
    system: models.py:Lamp
    properties: {dark: "P=? [F aLight = actDone && !iLit]"}
    samples: 200
    seed: 2
    confidence: 0.9
    max_steps: 100
    variants: {day: {}, faultless: {errors: false}}
    baseline: faultless
- gives: properties
  analysis:
    method: task
    task:
      cpc_sum: 4
      actions: {hA: toggle, hB: autoreset}
      tasks:
        - activity: aAll
          ord:
            - {activity: aFirst, and_seq: [hA, hB]}
            - {activity: aSecond, and_par: [hA, hB]}
            - {activity: aThird, or_seq: [hA, hB]}
            - {activity: aFourth, or_par: [hA, hB]}
            - {activity: aFifth, optor_seq: [hA, hB]}
            - {activity: aSixth, optor_par: [hA, hB]}
            - {activity: aLast, xor: [hA, {link: aFirst}]}
    properties:
      spellings: "P=? [F (aLast_aFirst == Executing or aAll /= Ready) and (hA => true) || (hB <=> false) | 1 + 2 * 3 - 4 / 5 <= 0]"
    samples: 50

- gives: >-
    ucas can_occur probability minimal_cut_sets cut_sets failures control_mode sensitivity rank at_best at_worst reduction
    path_can_occur path_probability path_minimal_cut_sets path_cut_sets causal_scenarios categories scenarios logic two_logics
    published ranks ranked_differently hazards components role label memberships unused
  analysis:
    method: stpa
    scores: 60
    cpcs: {time_of_day: night}
    structure:
      controllers: {operator: The operator, helper: A helper}
      actuators: [valve]
      sensors: [gauge]
      process: [tank]
      control_actions: {open: [operator, valve, tank]}
      feedback: {pressure: [tank, gauge, operator]}
    failures:
      gauge_stuck: {of: gauge, probability: 0.001}
      valve_stiff: {of: valve, probability: 0.02}
    tasks:
      venting:
        by: operator
        deadline: 2min
        steps:
          read: O3
          decide: {takes: 30s, deadline: 1min, fails: [I2, {mode: I3, delay: 1min}]}
          turn: {by: helper, takes: 20s, fails: E5, held_up_by: {valve_stiff: 30s}}
    conditions: {left_shut: unseen | undecided | unturned}
    groups:
      unseen: {when: gauge_stuck | read, cases: minimal}
      undecided: {when: decide, cases: combinations}
      unturned: {when: turn_E5, cases: one}
    hazards: {burst: The pressure exceeds the tank's limit}
    ucas:
      not_opened:
        action: open
        type: not_given
        hazards: burst
        description: The valve stays shut
        when: left_shut
        paths: unseen & undecided
        reconstructed: true
        published:
          - scores: 60
            cpcs: {time_of_day: night}
            probability: 0.1
            ranking:
              [organisation, working_conditions, interface, procedures, simultaneous_goals, available_time, training,
               crew_collaboration]
      late: {action: open, type: wrong_timing, hazards: burst, when: venting_late & not decide_late}
      wrong: {action: open, type: given_wrongly, hazards: burst, when: decide_I2 != gauge_stuck}
      brief: {action: open, type: wrong_duration, hazards: burst, when: (valve_stiff => turn) = read}
    logics: {when: network, paths: table}
    listed: 10
    export: {structure: structure.mmd, logic: logic.mmd}
