"""Propagation alone narrows a square of 1s, 2s and 3s whose rows, columns and diagonal sum to 6.

The square is from Andrew Moore's slides on constraint satisfaction.
"""

import accord

problem = accord.Problem()
rows = [[f"v{3 * row + column + 1}" for column in range(3)] for row in range(3)]
for number, row in enumerate(rows):
    agent = problem.agent(f"row{number}")
    for cell in row:
        agent.variable(cell, [1, 2, 3])
    agent.require(f"{' + '.join(row)} == 6")

referee = problem.agent("referee")
for line in [*zip(*rows, strict=True), ("v1", "v5", "v9")]:
    referee.require(f"{' + '.join(line)} == 6")
referee.require("v1 == 1")

left = accord.propagate(problem)
for row in rows:
    print(*("".join(map(str, left[cell])).rjust(3) for cell in row))
