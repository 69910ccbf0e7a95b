# The course scheduling example of Miguel and Shen, "Fuzzy rrDFCSP and planning" (2003), section 2.
#
# Some degrees are reconstructed, because our copy of the paper lacks its tables and we could not
# consult their source, by Dubois, Fargier and Prade. The paper's text states the lectures' priority,
# their degrees for 3 and 4 before the change, the rule on exercises with its priority, and both
# totals. It also states both optima: (3, 3, 1) and then (3, 3, 2), each of degree high.
#
# We chose the rest to agree with the paper's traces. In those, (4, 1, 2) has degree 2, which fits a
# top degree of 4. No value of training completes 4 lectures and 3 exercises, so 0 sessions are not
# an option. The repair leaves the lectures alone.
#
# The optima are unique only by our choice. If 2 lectures had degree high, (2, 4, 1) would tie before
# the change, and (2, 3, 3) after it.
kind: constraints
scale: [none, low, medium, high, full]
agents:
  lecturer:
    variables: {lectures: 1..5}
    constraints:
      - name: about four lectures
        variables: [lectures]
        degrees: {3: high, 4: full, 5: high}
        priority: high
  tutor:
    variables: {exercises: 1..5}
    constraints:
      - {name: three or four exercises, prefer: "exercises in [3, 4]", priority: medium}
  trainer:
    variables: {training: 1..5}
    constraints:
      - {name: about one training, variables: [training], degrees: {1: full, 2: high}}
  office:
    constraints:
      - {name: total, require: lectures + exercises + training == 7}

events:
  - name: fewer lectures, more training
    remove:
      agents:
        lecturer: {constraints: [about four lectures]}
        trainer: {constraints: [about one training]}
    set:
      agents:
        office: {constraints: {total: {require: lectures + exercises + training == 8}}}
    add:
      agents:
        lecturer:
          constraints:
            - name: about three lectures
              variables: [lectures]
              degrees: {2: medium, 3: full, 4: medium}
              priority: high
        trainer:
          constraints:
            - {name: more training, variables: [training], degrees: {1: medium, 2: high, 3: full}}
