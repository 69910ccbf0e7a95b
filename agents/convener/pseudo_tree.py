"""Arranges the agents in a tree for DPOP, from who holds which variable of how many values.

Each agent begins with a table over its shared variables. The variable whose tables have the
smallest join goes first. One of the agents with those tables eliminates it, and the others become
its children.

No table may have more than `MOST_CELLS`. Where every join would, the variable with the most
neighbours is *cut*: the swarm goes through its values one by one, as in MB-DPOP (Petcu and
Faltings, 2007). Each combination of the cut variables' values is a *case*.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from accord.agents.priority import holders_of
from accord.agents.protocols.policy import differently_declared
from accord.broker.messages import MOST_CELLS, Branch, Hello
from accord.core.choices import permits
from accord.core.wording import printable

# Unless the user asks for DPOP, it runs only if all its tables in all cases are no larger.
_QUICK_CELLS, _QUICK_CASES = 20_000_000, 16
_MOST_CASES = 10**9


def pseudo_tree(hellos: Mapping[str, Hello], is_asked_for: bool) -> dict[str, Branch]:
    """Each agent's place, or nothing if DPOP cannot serve."""
    if _hindrance(hellos):
        return {}
    holders = holders_of({agent: hello.variables for agent, hello in hellos.items()})
    holders = {name: agents for name, agents in holders.items() if len(agents) > 1}
    sizes = {
        name: size
        for hello in hellos.values()
        for name, size in zip(hello.variables, hello.sizes or (), strict=True)
    }
    tree = _Tree(hellos, holders, sizes)
    while tree.cells:
        tree.remove_one()
        is_quick = tree.cases <= _QUICK_CASES and tree.cases * tree.work <= _QUICK_CELLS
        if tree.cases > _MOST_CASES or not (is_asked_for or is_quick):
            return {}
    return tree.branches()


def why_no_tree(hellos: Mapping[str, Hello]) -> str:
    cause = f"the problem is so wide that it has over {_MOST_CASES:,} cases"
    return f"DPOP cannot run, because {_hindrance(hellos) or cause}. Leave out `--algorithm dpop`."


def _hindrance(hellos: Mapping[str, Hello]) -> str:
    for agent, hello in hellos.items():
        if hello.has_heuristic or hello.first_stage:
            return "this kind of problem has a search of its own"
        if hello.sizes is None or not hello.key:
            return f"agent {printable(agent)} is of an earlier release"
        if not permits(hello.ceiling, "domains"):
            return f"its tables need `--disclose domains`, which {printable(agent)} does not permit"
    if name := differently_declared(hellos):
        return f"the holders of {printable(name)} declare different domains for it"
    return ""


class _Tree:
    def __init__(
        self,
        hellos: Mapping[str, Hello],
        holders: Mapping[str, list[str]],
        sizes: Mapping[str, int],
    ) -> None:
        self._holders, self._sizes = holders, sizes
        self._held = {
            a: [n for n in hello.variables if n in holders] for a, hello in hellos.items()
        }
        self._scopes = {agent: dict.fromkeys(names) for agent, names in self._held.items()}
        self._owners = {name: dict.fromkeys(agents) for name, agents in holders.items()}
        """For each variable that is left, the agents without a parent whose tables have it."""
        self._parents: dict[str, str] = {}
        self._eliminators: dict[str, str] = {}
        self._eliminations: Counter[str] = Counter()
        self._strides: dict[str, int] = {}
        self.cases, self.work = 1, 0
        self.cells = {name: self._cells(name) for name in holders}

    def remove_one(self) -> None:
        name = min(self.cells, key=self.cells.__getitem__)
        if (cells := self.cells[name]) > MOST_CELLS:
            name = self._most_connected()
        neighbours, owners = self._join(name), self._owners.pop(name)
        del self.cells[name], neighbours[name]
        if cells > MOST_CELLS:
            self._strides[name], self.cases = self.cases, self.cases * self._sizes[name]
            for scope in self._scopes.values():
                scope.pop(name, None)
        else:
            self.work += cells
            self._eliminate(name, owners, neighbours)
        self.cells |= {each: self._cells(each) for each in neighbours}

    def _eliminate(self, name: str, owners: Mapping[str, None], rest: dict[str, None]) -> None:
        """Spreading the work spreads what is seen. A holder learns the value in any case."""
        parent = min(owners, key=lambda a: (name not in self._held[a], self._eliminations[a]))
        self._eliminators[name], self._scopes[parent] = parent, rest
        self._eliminations[parent] += 1
        self._parents |= {child: parent for child in owners if child != parent}
        for each in rest:
            others = (agent for agent in self._owners[each] if agent not in owners)
            self._owners[each] = dict.fromkeys([parent, *others])

    def _join(self, name: str) -> dict[str, None]:
        return {each: None for agent in self._owners[name] for each in self._scopes[agent]}

    def _cells(self, name: str) -> int:
        """Counting stops past `MOST_CELLS`, since an agent may share thousands of variables."""
        cells, counted = 1, set[str]()
        for each in (each for agent in self._owners[name] for each in self._scopes[agent]):
            if each not in counted:
                counted.add(each)
                if (cells := cells * self._sizes[each]) > MOST_CELLS:
                    break
        return cells

    def _most_connected(self) -> str:
        """Variables that are in the same tables have the same join, so one stands for all."""
        firsts: dict[frozenset[str], str] = {}
        for name in self.cells:
            firsts.setdefault(frozenset(self._owners[name]), name)
        return max(firsts.values(), key=lambda each: len(self._join(each)))

    def branches(self) -> dict[str, Branch]:
        """Agents know the variables that they do not hold by a code alone."""
        root, *others = (agent for agent in self._held if agent not in self._parents)
        parents = self._parents | dict.fromkeys(others, root)
        codes = {name: str(number) for number, name in enumerate(self._holders)}
        children: dict[str, list[str]] = {agent: [] for agent in self._held}
        eliminated: dict[str, list[str]] = {agent: [] for agent in self._held}
        for child, parent in parents.items():
            children[parent].append(child)
        for name, agent in self._eliminators.items():
            eliminated[agent].append(name)

        def is_masked(holder: str, name: str) -> bool:
            return self._eliminators.get(name, holder) not in (holder, parents.get(holder))

        def branch(agent: str) -> Branch:
            held, scope = self._held[agent], self._scopes[agent]
            return Branch(
                parent=parents.get(agent),
                separator=tuple(codes[name] for name in scope),
                children={c: tuple(codes[n] for n in self._scopes[c]) for c in children[agent]},
                eliminated={
                    codes[name]: tuple(h for h in self._holders[name] if is_masked(h, name))
                    for name in eliminated[agent]
                },
                masked={codes[n]: self._eliminators[n] for n in held if is_masked(agent, n)},
                sizes={codes[name]: self._sizes[name] for name in (*scope, *eliminated[agent])},
                codes={name: codes[name] for name in held if name not in self._strides},
                strides={name: self._strides[name] for name in held if name in self._strides},
                cases=self.cases,
            )

        return {agent: branch(agent) for agent in self._held}
