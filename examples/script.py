"""Two plants agree on a delivery without showing each other their stock or their costs."""

import accord

problem = accord.Problem()
mill, bakery = problem.agent("mill"), problem.agent("bakery")
sacks = mill.var("sacks", range(1, 101))
day = mill.var("day", ["mon", "tue", "wed"])
loaves = bakery.var("loaves", range(300, 501))
mill.require((sacks <= 20) | (day == "wed"))
bakery.require(loaves == 12 * sacks)
bakery.require_predicate([loaves], lambda count: count % 50 == 0)

result = accord.solve(problem)
print(result.status, result.assignment)
