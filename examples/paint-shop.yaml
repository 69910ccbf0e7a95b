# A day's orders in a paint shop. One unit of time is half an hour.
kind: schedule
objective: late_jobs
resources:
  mill:
    downtime: [{from: 6, to: 8}]  # lunch
  booth:
    setup:
      initial: 1
      default: 1
      times: {black: {white: 4}}  # dark to light needs a full clean
  oven: {capacity: 2}
  bench:
jobs:
  gate:
    family: black
    due: 12
    weight: 5
    operations:
      - {name: mill, duration: 2, uses: mill, resumable: true}
      - {name: paint, duration: 2, uses: booth}
      - {name: bake, duration: 3, uses: oven, max_lag: 1}  # before the paint runs
      - {name: pack, duration: 1, uses: bench, min_lag: 2}  # it must cool
  door:
    family: white
    due: 20
    weight: 4
    operations:
      - {name: mill, duration: 5, uses: mill, resumable: true}
      - {name: paint, duration: 3, uses: booth}
      - {name: bake, duration: 3, uses: oven, max_lag: 1}
      - {name: polish, duration: 3, uses: bench, min_lag: 2, optional: true, penalty: 1}
      - {name: pack, duration: 1, uses: bench, after: [polish, {op: bake, min_lag: 2}]}
  shelf:
    family: grey
    due: 9
    weight: 2
    operations:
      - {name: mill, duration: 3, uses: mill, resumable: true}
      - {name: paint, duration: 2, uses: booth}
      - {name: pack, duration: 1, uses: bench, min_lag: 3}
  railing:
    family: black
    deadline: 12
    optional: true
    reward: 2
    operations:
      - {name: mill, duration: 4, uses: mill, resumable: true}
      - {name: paint, duration: 4, uses: booth}
