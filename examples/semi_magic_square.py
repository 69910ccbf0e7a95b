"""Propagation alone narrows a square of 1s, 2s and 3s whose rows, columns and diagonal sum to 6.

The square is from Andrew Moore's slides on constraint satisfaction.
"""

import accord

problem = accord.Problem()
rows = []
for name in ("top", "middle", "bottom"):
    agent = problem.agent(name)
    rows.append(row := agent.array(name, 3, [1, 2, 3]))
    agent.require(sum(row) == 6)

referee = problem.agent("referee")
referee.require(sum(rows) == 6)  # one constraint for each column
referee.require(sum(row[i] for i, row in enumerate(rows)) == 6)
referee.require(rows[0][0] == 1)

left = accord.propagate(problem)
for row in rows:
    print(*("".join(map(str, left[cell.name])).rjust(3) for cell in row))
