"""One agent's network on timelines, and the finite subproblems that stand for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from accord.core.algorithms.timelines.timeline import Timelines, has_steps, step_name
from accord.core.algorithms.timelines.unrolling import Unroller
from accord.core.expressions.formula import Formula
from accord.core.frozen import Frozen
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause, Constraint
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem

Domains = Mapping[str, Domain]


class TimelineNetwork(Frozen):
    """In the `template`, a timeline stands as one variable with the domain of its steps."""

    template: Subproblem
    timelines: Timelines
    lengths: tuple[str, ...]

    @classmethod
    def of(
        cls, template: Subproblem, timelines: Timelines, lengths: Iterable[str]
    ) -> TimelineNetwork:
        """The network of those timelines and lengths that the template holds."""
        held = {name: each for name, each in timelines.items() if name in template.domains}
        return cls(template, held, tuple(name for name in lengths if name in template.domains))

    def timelines_of(self, length: str) -> dict[str, Domain]:
        """Those that have this length, with the domain of their steps."""
        own = (name for name, timeline in self.timelines.items() if timeline.length == length)
        return {name: self.template.domains[name] for name in own}

    def bare(self, narrowed: Domains) -> Subproblem:
        """A relaxation without any step."""
        return self._subproblem(narrowed, dict.fromkeys(self.lengths, 0), [])

    def within(self, steps: int) -> Subproblem:
        """Exactly the solutions in which no timeline has more steps."""
        lengths = {name: self.template.domains[name].clipped(0, steps) for name in self.lengths}
        unroller = Unroller(lengths)
        rules: list[Constraint] = [
            Formula(conjunct)
            for formula in self.on_timelines
            for conjunct in unroller.conjuncts(formula.expression)
        ]
        sizes = {name: domain.max for name, domain in lengths.items()}
        return self._subproblem(lengths, sizes, [*rules, *self._padding(lengths)])

    def _padding(self, lengths: Domains) -> Iterator[Clause]:
        """Steps past the end take one value, so that nobody searches or argues over them."""
        for name, (length, *_) in self.timelines.items():
            for step in range(lengths[length].min, lengths[length].max):
                idle = Unary(step_name(name, step), "==", self.template.domains[name].min)
                yield Clause((Unary(length, ">=", step + 1), idle))

    def _subproblem(
        self, narrowed: Domains, sizes: Mapping[str, int], added: list[Constraint]
    ) -> Subproblem:
        template = self.template
        domains: dict[str, Domain] = {}
        public: set[str] = set()
        for name, domain in template.domains.items():
            names = [name]
            if name in self.timelines:
                names = [step_name(name, n) for n in range(sizes[self.timelines[name].length])]
            domains |= {each: narrowed.get(each, domain) for each in names}
            public.update(names if name in template.public else ())
        rules = tuple(map(Rule, (*self._plain, *added)))
        return replace(
            template, domains=domains, public=frozenset(public), rules=rules, subjects=()
        )

    @cached_property
    def on_timelines(self) -> list[Formula]:
        formulas = (c for c, _ in self.template.rules if isinstance(c, Formula))
        return [formula for formula in formulas if has_steps(formula.expression)]

    @cached_property
    def _plain(self) -> list[Constraint]:
        others = set(map(id, self.on_timelines))
        return [c for c, _ in self.template.rules if id(c) not in others]
