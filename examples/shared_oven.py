"""Two bakers plan five days of batches in one oven. Each batch has a fixed cost, as has stock.

This writes the problem to the file that it is given, for `accord solve`.
"""

import sys

import accord

ORDERS = {"rye": [18, 46, 58, 14, 26], "wheat": [51, 34, 60, 23, 16]}
BATCH_COSTS = {"rye": 140, "wheat": 110}
OVEN_LIMIT = 120

problem = accord.Problem()
batches = []
for name, orders in ORDERS.items():
    baker = problem.agent(name)
    batch = baker.array(name, len(orders), range(OVEN_LIMIT + 1))
    for day in range(len(orders)):
        stock = sum(batch[: day + 1]) - sum(orders[: day + 1])
        baker.require(stock >= 0)
        baker.cost(stock + BATCH_COSTS[name] * (batch[day] > 0))
    batches.append(batch)
problem.agent("oven").require(sum(batches) <= OVEN_LIMIT)  # one constraint for each day
problem.save(sys.argv[1])
