"""Relaxed plans (Hoffmann and Nebel) from one agent's view, for many states at once.

The agent knows its own operators, and which public literals the others can produce, but not how. So
its relaxed plan does all it can with its own operators. Only then does it *borrow* literals from
the others: first those that are no goals, in case its own operators can go on from them, and last
the goals. A state whose relaxed plan fails even so is a dead end.

A batch of states is transposed, so that an integer has one bit for each state. One pass over the
operators then serves the whole batch.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from accord.core.algorithms.strips.task import Condition, Literals, Operator, Task, bits


class RelaxedPlan(NamedTuple):
    """It has the operators `among[n]` for each bit n of `taken`, and borrows some literals."""

    taken: int
    borrowed: int
    among: Sequence[int]

    @property
    def length(self) -> int:
        return self.taken.bit_count()

    @property
    def operators(self) -> set[int]:
        """The numbers of its operators, which are the preferred ones."""
        return {self.among[bit] for bit in bits(self.taken)}


class _Rule(NamedTuple):
    """Its `step` is the number of an operator, or lies above those for a borrowed literal."""

    needs: tuple[int, ...]
    gives: tuple[int, ...]
    step: int | None


def _transposed(rows: Sequence[int], width: int) -> list[int]:
    """Bit j of row i becomes bit i of row j. No row may be wider than `width`."""
    form = f"0{width}b"
    digits = "".join([format(row, form) for row in reversed(rows)]) or "0" * width
    return [int(digits[column::width], 2) for column in reversed(range(width))]


class RelaxedPlans:
    """An *atom* is a literal or a disjunction that a condition has. The true literals are first."""

    def __init__(self, task: Task, operators: Sequence[Operator], others_give: Literals) -> None:
        self._size, self._operators = task.size, len(operators)
        self._disjunctions: dict[tuple[Condition, ...], int] = {}
        self._rules: list[_Rule] = []
        self._goal = self._atoms_of(task.whole_goal)
        for step, operator in enumerate(operators):
            needs = self._atoms_of(operator.condition)
            self._rules.append(_Rule(needs, self._literal_atoms(operator.effect), step))
            for condition, effect in operator.conditional_effects:
                also = self._atoms_of(condition)
                self._rules.append(_Rule(needs + also, self._literal_atoms(effect), step))
        used = {*self._goal, *(atom for rule in self._rules for atom in rule.needs)}
        self._rules = [
            rule._replace(gives=gives)
            for rule in self._rules
            if (gives := tuple(atom for atom in rule.gives if atom in used))
        ]
        self._unconditional = [n for n, rule in enumerate(self._rules) if not rule.needs]
        self._triggered: defaultdict[int, list[int]] = defaultdict(list)
        for number, rule in enumerate(self._rules):
            for atom in rule.needs:
                self._triggered[atom].append(number)
        offered = sorted(used.intersection(self._literal_atoms(others_give)))
        self._borrowing: tuple[list[int], list[int]] = [], []
        for step, atom in enumerate(offered, len(operators)):
            self._borrowing[atom in self._goal].append(len(self._rules))
            self._rules.append(_Rule((), (atom,), step))

    def of(self, states: Sequence[int]) -> list[RelaxedPlan | None]:
        """None stands for a dead end."""
        facts, everyone = (1 << self._size) - 1, (1 << len(states)) - 1
        reached = _transposed([state & facts for state in states], self._size)
        reached += [everyone ^ each for each in reached] + [0] * len(self._disjunctions)
        supports, dead = self._explore(reached, everyone)
        steps = self._extract(supports, everyone ^ dead)
        return [
            None if dead >> number & 1 else plan
            for number, plan in enumerate(self._by_state(steps, len(states)))
        ]

    def _explore(self, reached: list[int], active: int) -> tuple[list[tuple[int, int, _Rule]], int]:
        """Each atom, with the states in which a rule was first to give it. Also the dead ends."""
        lacking = [active ^ each for each in reached]
        unfired = [active] * len(self._rules)
        supports: list[tuple[int, int, _Rule]] = []
        rules, triggered = self._rules, self._triggered
        first = self._triggered_by(atom for atom in triggered if reached[atom])
        for due in (first.union(self._unconditional), *map(set, self._borrowing)):
            while (active := active & self._any_goal(lacking)) and due:
                layer = len(supports)
                for number in due:
                    if not (states := unfired[number] & active):
                        continue
                    rule = rules[number]
                    for atom in rule[0]:
                        if not (states := states & reached[atom]):
                            break
                    else:
                        unfired[number] ^= states
                        for atom in rule[1]:
                            if gained := states & lacking[atom]:
                                lacking[atom] ^= gained
                                supports.append((atom, gained, rule))
                for atom, gained, _ in supports[layer:]:
                    reached[atom] |= gained
                due = self._triggered_by({atom for atom, _, _ in supports[layer:]})
        return supports, active

    def _triggered_by(self, atoms: Iterable[int]) -> set[int]:
        return set().union(*(self._triggered.get(atom, ()) for atom in atoms))

    def _any_goal(self, lacking: Sequence[int]) -> int:
        states = 0
        for atom in self._goal:
            states |= lacking[atom]
        return states

    def _extract(self, supports: Sequence[tuple[int, int, _Rule]], alive: int) -> dict[int, int]:
        """Each step, with the states whose relaxed plans have it."""
        needed = defaultdict(int, dict.fromkeys(self._goal, alive))
        steps: defaultdict[int, int] = defaultdict(int)
        for atom, gained, (needs, _, step) in reversed(supports):
            if states := gained & needed[atom]:
                if step is not None:
                    steps[step] |= states
                for each in needs:
                    needed[each] |= states
        return steps

    def _by_state(self, steps: dict[int, int], count: int) -> Iterable[RelaxedPlan]:
        own = [step for step in steps if step < self._operators]
        borrowed = [states for step, states in steps.items() if step >= self._operators]
        for taken, lent in zip(
            _transposed([steps[step] for step in own], count),
            _transposed(borrowed, count),
            strict=True,
        ):
            yield RelaxedPlan(taken, lent.bit_count(), own)

    def _literal_atoms(self, literals: Literals) -> tuple[int, ...]:
        return (*bits(literals.true), *(self._size + fact for fact in bits(literals.false)))

    def _atoms_of(self, condition: Condition) -> tuple[int, ...]:
        return self._literal_atoms(condition.literals) + tuple(
            map(self._disjunction_atom, condition.disjunctions)
        )

    def _disjunction_atom(self, alternatives: tuple[Condition, ...]) -> int:
        if (atom := self._disjunctions.get(alternatives)) is None:
            atom = self._disjunctions[alternatives] = 2 * self._size + len(self._disjunctions)
            for alternative in alternatives:
                self._rules.append(_Rule(self._atoms_of(alternative), (atom,), None))
        return atom
