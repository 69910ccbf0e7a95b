"""Two flatmates divide forty chores so that the worse off fares best. Each hides what it dislikes.

This writes the problem to the file that it is given, for `accord solve`.
"""

import random
import sys

import accord

CHORES = 40

problem, rng = accord.Problem(), random.Random(0)
ann, bob = problem.agent("ann"), problem.agent("bob")
is_anns = ann.array("is_anns", CHORES, [0, 1])
for flatmate, takes in [(ann, is_anns), (bob, 1 - is_anns)]:
    flatmate.cost([rng.randint(10, 99) for _ in range(CHORES)] @ takes)
problem.minimize(aggregate="worst-agent")
problem.save(sys.argv[1])
