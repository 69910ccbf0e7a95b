# Three colleagues share out three desks. The file has two preferred solutions.
kind: constraints
agents:
  ann:
    variables: {ann_desk: [window, door, corner]}
    decisions:
      ann has daylight: ann_desk == 'window'
      ann has quiet: ann_desk == 'corner'
  bob:
    variables: {bob_desk: [window, door, corner]}
    constraints: [bob_desk != ann_desk]
    decisions:
      bob has daylight: bob_desk == 'window'
      bob has quiet: bob_desk == 'corner'
  eve:
    variables: {eve_desk: [window, door, corner]}
    constraints: [eve_desk != ann_desk, eve_desk != bob_desk]
    decisions:
      eve has quiet: eve_desk == 'corner'
order:
  - [ann has daylight, ann has quiet, eve has quiet]
  - [bob has daylight, bob has quiet, eve has quiet]
