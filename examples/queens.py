"""Eight queens, shared by two agents that search as in the textbook."""

import accord

SIZE = 8
HALF = SIZE // 2

problem = accord.Problem()
north, south = problem.agent("north"), problem.agent("south")
queens = [*north.array("upper", HALF, range(SIZE)), *south.array("lower", HALF, range(SIZE))]
for row, queen in enumerate(queens):
    agent = north if row < HALF else south
    for above, other in enumerate(queens[:row]):
        agent.require(queen != other + shift for shift in (above - row, 0, row - above))

result = accord.solve(problem, search="fc,fail-first,lcv", disclose="nogoods")
for taken in result.value(queens):
    print(*("Q" if column == taken else "." for column in range(SIZE)))
