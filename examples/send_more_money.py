"""SEND + MORE = MONEY, where one agent knows the sum and another that the digits differ."""

import accord

problem = accord.Problem()
printer, clerk = problem.agent("printer"), problem.agent("clerk")
digits = {letter: printer.var(letter, range(10)) for letter in "SENDMORY"}
send, more, money = (
    sum(10**place * digits[letter] for place, letter in enumerate(reversed(word)))
    for word in ("SEND", "MORE", "MONEY")
)
printer.require([accord.all_different(digits.values()), digits["S"] > 0, digits["M"] > 0])
clerk.require(send + more == money)

print("{} + {} = {}".format(*accord.solve(problem).value([send, more, money])))
