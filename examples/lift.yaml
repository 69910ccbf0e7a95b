# A lift must call at the floor of each of two tenants, in as few stops as it can. The tenants choose
# those floors, and only the lift knows its route.
kind: constraints
minimize: stops
agents:
  tenants:
    variables:
      wanted: {shape: 2, values: 0..5}
    constraints:
      - wanted[0] >= 3
      - all_different(wanted) and min(wanted) > 0
  lift:
    lengths:
      stops: {least: 1, most: 8}
    timelines:
      clock: {values: 0..60, length: stops}
      floor: {values: 0..5, length: stops, time: clock}
    constraints:
      - floor[0] == 0 and clock[0] == 0
      - all(clock[i + 1] - clock[i] == 5 * abs(floor[i + 1] - floor[i]) for i in range(stops - 1))
      - all(any(floor[i] == wanted[k] for i in range(stops)) for k in range(2))
      - val(floor, 10) == 2
