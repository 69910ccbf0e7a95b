# The course scheduling example of Miguel and Shen, "Fuzzy rrDFCSP and planning" (2003), section 2.
# Some degrees are reconstructed: docs/how-it-works/fuzzy.md says which.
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
