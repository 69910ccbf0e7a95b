"""Twelve homes charge their cars overnight on one feeder. Each keeps its tariff to itself.

This writes the problem to the file that it is given, for `accord solve`.
"""

import random
import sys

import accord

NIGHT_PRICES = [0.42, 0.38, 0.31, 0.24, 0.17, 0.13, 0.11, 0.12, 0.15, 0.22, 0.3, 0.37]
FEEDER_LIMIT = 10

problem, rng = accord.Problem(), random.Random(1)
draws = []
for number in range(12):
    home = problem.agent(f"home{number}")
    prices = [price + rng.randrange(8) / 100 for price in NIGHT_PRICES]
    draw = home.array(home.name, len(prices), range(3))  # 0, 1 or 2 units in each hour
    home.require(sum(draw) == rng.randint(5, 9))
    home.cost(prices @ draw)
    draws.append(draw)
problem.agent("feeder").require(sum(draws) <= FEEDER_LIMIT)  # one constraint for each hour
problem.save(sys.argv[1])
