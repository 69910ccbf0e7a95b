"""One agent's network on timelines, and the finite subproblems that stand for it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from accord.core.algorithms.timelines.timeline import Timelines, has_steps, step_name
from accord.core.algorithms.timelines.unrolling import Unroller
from accord.core.expressions.formula import Formula
from accord.core.expressions.tree import Expression, Operation
from accord.core.primitives.atoms import Unary
from accord.core.primitives.constraints import Clause, Constraint
from accord.core.primitives.domain import Domain
from accord.core.solver.subproblem import Rule, Subproblem

Domains = Mapping[str, Domain]


@dataclass(frozen=True)
class TimelineNetwork:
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

    def bare(self, narrowed: Domains) -> Subproblem:
        """A relaxation without any step."""
        return self._subproblem(narrowed, dict.fromkeys(self.lengths, 0), [])

    def extended(self, narrowed: Domains) -> Subproblem:
        """A relaxation with the mandatory steps, which is exact if each length takes its least.

        It has what every length implies for those steps. It also has each whole constraint, on the
        condition that the timelines end there: when that fails, it is a length that must give way.
        """
        lengths = {name: narrowed.get(name, self.template.domains[name]) for name in self.lengths}
        least = {name: domain.min for name, domain in lengths.items()}
        ending = Unroller({name: Domain.of([size]) for name, size in least.items()})
        formulas: list[Expression] = []
        for formula in self._on_timelines:
            open_ = (n for n in formula.scope if n in lengths and not lengths[n].is_fixed)
            longer = tuple(Operation(">", (name, least[name])) for name in open_)
            whole = list(ending.conjuncts(formula.expression))
            if longer:
                sure = dict.fromkeys(Unroller(lengths, is_open=True).conjuncts(formula.expression))
                formulas += sure
                whole = [Operation("or", (*longer, each)) for each in whole if each not in sure]
            formulas += whole
        return self._subproblem(narrowed, least, list(map(Formula, formulas)))

    def within(self, steps: int) -> Subproblem:
        """Exactly the solutions in which no timeline has more steps."""
        lengths = {name: self.template.domains[name].clipped(0, steps) for name in self.lengths}
        unroller = Unroller(lengths)
        rules: list[Constraint] = [
            Formula(conjunct)
            for formula in self._on_timelines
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
    def _on_timelines(self) -> list[Formula]:
        formulas = (c for c, _ in self.template.rules if isinstance(c, Formula))
        return [formula for formula in formulas if has_steps(formula.expression)]

    @cached_property
    def _plain(self) -> list[Constraint]:
        others = set(map(id, self._on_timelines))
        return [c for c, _ in self.template.rules if id(c) not in others]
