# One person is on duty each day. Only a person's own agent learns their days away and their limit.
kind: rota
days: [mon, tue, wed, thu, fri]
people:
  ann: {away: [mon, tue, wed], most: 2}
  bob: {away: [tue, thu, fri], most: 1}
  eve: {away: [mon, fri], most: 2}
