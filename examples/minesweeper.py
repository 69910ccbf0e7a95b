"""Which covered squares are certain? A square is safe if a mine there leaves no solution."""

import accord

BOARD = [
    "??????",
    "12211?",
    "00001?",
]

squares = {(x, y): mark for y, row in enumerate(BOARD) for x, mark in enumerate(row)}
problem = accord.Problem()
field = problem.agent("field")
covered = [square for square, mark in squares.items() if mark == "?"]
mines = dict(zip(covered, field.array("mine", len(covered), [0, 1]), strict=True))
for (x, y), mark in squares.items():
    around = [mine for (u, v), mine in mines.items() if abs(u - x) <= 1 and abs(v - y) <= 1]
    if mark != "?" and around:
        problem.agent(f"column{x}").require(sum(around) == int(mark))

with accord.Session(problem, transport="sim") as session:
    for square, mine in mines.items():
        if session.solve(pin={mine: 1}).status == "infeasible":
            squares[square] = "."
        elif session.solve(pin={mine: 0}).status == "infeasible":
            squares[square] = "*"

for y, row in enumerate(BOARD):
    print("".join(squares[x, y] for x in range(len(row))))
