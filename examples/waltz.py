r"""Waltz's labelling of a line drawing, with an agent at each junction. The drawing is of a cube:

      a
    /   \
  f       b
  | \   / |
  |   g   |
  e   |   c
    \ | /
      d

A line is convex (+), concave (-), or hides what is behind it. Then the solid is on the right of
someone who walks it from its first letter (>), or from its second (<).
"""

import accord

# The 18 junctions that corners of three faces can show. Lines are read outwards, and clockwise
# from the widest angle: an arrow's shaft comes second, and a T's stem too.
ELL = ["><", "<>", "+>", "<+", ">-", "-<"]
ARROW = [">+<", "-+-", "+-+"]
FORK = ["+++", "---", "<>-", "-<>", ">-<"]
TEE = ["<+>", "<->", "<<>", "<>>"]
REVERSED = str.maketrans("<>", "><")

JUNCTIONS = {
    "a": (ELL, "bf"),
    "b": (ARROW, "cga"),
    "c": (ELL, "db"),
    "d": (ARROW, "egc"),
    "e": (ELL, "fd"),
    "f": (ARROW, "age"),
    "g": (FORK, "bdf"),
}
LINES = ["ab", "af", "bc", "bg", "cd", "de", "dg", "ef", "fg"]

problem = accord.Problem()
lines = {tuple(name): problem.agent(name[0]).var(name, ["+", "-", ">", "<"]) for name in LINES}
for here, (catalogue, neighbours) in JUNCTIONS.items():
    rows = [
        [
            label if here < there else label.translate(REVERSED)
            for there, label in zip(neighbours, labels, strict=True)
        ]
        for labels in catalogue
    ]
    meeting = [lines[min(here, there), max(here, there)] for there in neighbours]
    problem.agent(here).require_table(meeting, rows)


def show(title: str) -> None:
    labels = accord.propagate(problem)
    print(title, *(line + "".join(map(str, left)) for line, left in labels.items()))


show("anywhere:")
problem.agent("a").require((lines["a", "b"] == ">") & (lines["a", "f"] == "<"))
problem.agent("c").require(lines["c", "d"] == ">")
problem.agent("e").require(lines["d", "e"] == ">")
show("floating:")
