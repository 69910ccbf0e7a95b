# After the rescue problem of Miguel and Shen, "Fuzzy rrDFCSP and planning" (2003), on our own map.
# Our copy of the paper lacks its map, so the paper's 4, 5, 9, 11 and 12 steps do not apply.
#
# A volcano erupts. The people must get away, the further the better, and their things should too.
#
#            Volcano Island                          Neighbour Island    Far Island
#
#   lab ================.               .~~ rough ~~~.
#                        safe-point ~~~+              +~~ neighbour ~~~~~~~ far
#   village == bridge =='               '~~ lagoon ~~'
#
# The trucks keep to the roads (=), and the boat to the sea (~). The helicopter carries no things,
# should carry one person at a time, and had better not land on Volcano Island.
kind: flexible-plan
scale: [none, l1, l2, l3, l4, full]
truth: [false, k1, k2, k3, k4, true]

objects:
  place: [lab, village, bridge, safe-point, lagoon, neighbour, far]
  person: [scientist, farmer, fisher]
  thing: [equipment, belongings]
  load: [person, thing]
  truck: [lab-truck, farm-truck]
  carrier: [truck, boat]
  vehicle: [carrier, helicopter]
  mobile: [load, vehicle]

propositions:
  road: [place, place]
  sea: [place, place]
  rough: [place, place]
  helipad: [place]
  danger: [place]
  at: [mobile, place]
  in: [load, vehicle]
  seats-taken: []

initial:
  - road lab safe-point
  - road safe-point lab
  - road village bridge
  - road bridge village
  - road bridge safe-point
  - road safe-point bridge
  - sea safe-point neighbour
  - sea neighbour safe-point
  - rough safe-point neighbour
  - rough neighbour safe-point
  - sea safe-point lagoon
  - sea lagoon safe-point
  - sea lagoon neighbour
  - sea neighbour lagoon
  - sea neighbour far
  - sea far neighbour
  - helipad village
  - helipad neighbour
  - helipad far
  - danger village = k4
  - danger neighbour = k1
  - at scientist lab
  - at equipment lab
  - at lab-truck lab
  - at farmer village
  - at fisher village
  - at belongings village
  - at farm-truck bridge
  - at boat neighbour
  - at helicopter far

operators:
  drive:
    owner: drivers
    parameters: {t: truck, from: place, to: place}
    when: [road from to, at t from]
    effects: [not at t from, at t to]
  load:
    owner: drivers
    parameters: {x: load, t: truck, p: place}
    when: [at t p, at x p]
    effects: [not at x p, in x t]
  unload:
    owner: drivers
    parameters: {x: load, t: truck, p: place}
    when: [at t p, in x t]
    effects: [not in x t, at x p]

  sail:
    owner: skipper
    parameters: {from: place, to: place}
    when: [sea from to, at boat from]
    effects: [not at boat from, at boat to]
    cases:
      - {when: not rough from to}
      - {when: rough from to, degree: l3}
  embark:
    owner: skipper
    parameters: {x: load, p: place}
    when: [at boat p, at x p]
    effects: [not at x p, in x boat]
  disembark:
    owner: skipper
    parameters: {x: load, p: place}
    when: [at boat p, in x boat]
    effects: [not in x boat, at x p]

  fly:
    owner: pilot
    parameters: {from: place, to: place}
    when: [helipad from, helipad to, from != to, at helicopter from]
    effects: [not at helicopter from, at helicopter to]
    cases:
      - {when: danger to <= k1}
      - {when: danger to > k1, degree: l1}
  pick-up:
    owner: pilot
    parameters: {x: person, p: place}
    when: [at helicopter p, at x p, not seats-taken]
    effects: [not at x p, in x helicopter, seats-taken = k2]
  set-down:
    owner: pilot
    parameters: {x: person, p: place}
    when: [at helicopter p, in x helicopter, seats-taken = k2]
    effects: [not in x helicopter, at x p, not seats-taken]
  pick-up-two:
    owner: pilot
    parameters: {x: person, y: person, p: place}
    when: [x != y, at helicopter p, at x p, at y p, not seats-taken]
    effects: [not at x p, not at y p, in x helicopter, in y helicopter, seats-taken]
    degree: l4
  set-down-two:
    owner: pilot
    parameters: {x: person, y: person, p: place}
    when: [x != y, at helicopter p, in x helicopter, in y helicopter, seats-taken]
    effects: [not in x helicopter, not in y helicopter, at x p, at y p, not seats-taken]

goals:
  evacuate:
    parameters: {x: person}
    cases:
      - {when: at x far}
      - {when: at x neighbour, degree: l4}
      - {when: at x safe-point, degree: l2}
  save:
    parameters: {x: thing}
    cases:
      - {when: at x neighbour}
      - {when: at x safe-point, degree: l2}
      - {degree: l1}
