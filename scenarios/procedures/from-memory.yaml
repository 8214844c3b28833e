# The procedure to set against read-back. It has the same steps and conditions, and so offers the same errors, but the
# operator goes by what they remember doing and not by the screen. ACTIVITY_ACTION is the state of that step.
format: 1
types:
  tBranch: [alarmed, neighbour]
inputs:   # never read. Draws are keyed by a task's whole state, so these give it the same draws as read-back
  iPlanFits: boolean
  iSent: boolean
locals:
  lPlanFits: {type: boolean, initial: false}
  lSent: {type: boolean, initial: false}
actions:
  hAcknowledge: autoreset
  hSelect: {behaviour: setvalue, type: tBranch}
  hPlan: autoreset
  hRecall: autoreset
  hSend: autoreset
tasks:
  - activity: aHandleAlarm
    ord:
      - hAcknowledge
      - activity: aPrepare
        repeat: not lPlanFits
        completion: lPlanFits
        ord:
          - hSelect := alarmed
          - hPlan
          - hRecall
          - lPlanFits := aPrepare_hPlan = Done
      - activity: aSend
        repeat: not lSent
        completion: lSent
        ord:
          - hSend
          - lSent := aSend_hSend = Done
