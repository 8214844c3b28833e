# A procedure that uses every input and action of the console.
types: {tBranch: [alarmed, neighbour]}
inputs:
  {iAlarm: boolean, iLoading: real, iMinutesLeft: real, iOpenAlarms: integer, iPlanned: boolean, iPlanFits: boolean,
   iShedMw: real, iSent: boolean}
actions: {hSelect: {behaviour: setvalue, type: tBranch}, hPlan: autoreset, hSend: autoreset, hCancel: autoreset}
tasks:
  - activity: aHandle
    precondition: [iAlarm, iLoading > 100, iMinutesLeft > 0, iOpenAlarms > 0, not iSent]
    ord:
      - hCancel
      - hSelect := alarmed
      - hPlan
      - {activity: aSend, precondition: iPlanned and iPlanFits and iShedMw < 1000, ord: [hSend]}
