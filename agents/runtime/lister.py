"""Lists a problem's solutions on one swarm, for `accord solve --all` and for the API."""

from __future__ import annotations

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import replace

from accord.agents.runtime.costless import CostlessInput
from accord.agents.runtime.hosts.fork_server import ForkServer
from accord.agents.runtime.launcher import Swarm, SwarmConfig
from accord.agents.runtime.run_control import RunControl
from accord.agents.runtime.session import Pins, resolved_pins, with_pins
from accord.broker.messages import Notice
from accord.core.choices import is_scenario_algorithm, permits
from accord.core.errors import InputError, RunError
from accord.core.outcome import Outcome, Status
from accord.core.solver.central import CentralList
from accord.scenarios.results.listing import Listing
from accord.scenarios.results.outcomes import checked_result, listed_result
from accord.scenarios.results.result import Result
from accord.scenarios.scenario import Scenario

_NO_OPTIMISING = "it is for optimising, and a list has the solutions in any order"
_UNFIT_OPTIONS = {
    "partial": "a list has only whole solutions",
    "previous": "a list does not stay near an earlier answer; pin what must not move",
    "patience": _NO_OPTIMISING,
    "gap": _NO_OPTIMISING,
    "on_better": _NO_OPTIMISING,
}


def require_fit_options(given: Iterable[str], config: SwarmConfig, limit: object) -> None:
    """`given` are the names of the options that the user has set."""
    for option in filter(_UNFIT_OPTIONS.__contains__, given):
        raise InputError(f"cannot list solutions with {option!r}: {_UNFIT_OPTIONS[option]}")
    if limit is not None and (type(limit) is not int or limit < 1):
        raise InputError(f"limit must be a positive integer, not {limit!r}")
    if config.algorithm in ("dpop", "dyndfs"):
        raise InputError(f"--algorithm {config.algorithm} finds one answer, and cannot list all")
    if not permits(config.settings.disclose, "nogoods"):
        raise InputError(
            "a list of solutions shows which values the agents refuse, so it needs"
            " --disclose nogoods"
        )


class Lister:
    """Making one divides the problem among the agents, or raises `InputError`."""

    def __init__(self, scenario: Scenario, pins: Pins, config: SwarmConfig) -> None:
        files, events = scenario.files, scenario.events
        if is_scenario_algorithm(config.algorithm):
            scenario = scenario.for_algorithm(config.algorithm, config.settings.disclose)
        scenario = scenario.for_listing()
        if events:
            raise InputError(
                "cannot list the solutions of a problem with events, as each event would have its"
                " own list; leave the events out"
            )
        self._scenario = scenario = scenario.following(None, None).with_files(files)
        self._public_view = scenario.public_view()
        self._central = scenario.central_list()
        unbiased = [each if self._central else each.unbiased() for each in scenario.agent_inputs()]
        pinned = with_pins(unbiased, resolved_pins(pins, {}), time.time())
        self._agent_inputs = [CostlessInput(each) for each in pinned]

    async def fill(
        self,
        listing: Listing,
        config: SwarmConfig,
        control: RunControl,
        on_found: Callable[[Result], Awaitable[bool]],
        fork_server: ForkServer | None = None,
    ) -> None:
        """Each solution is in the `listing` before `on_found` is asked whether to go on."""
        scenario, view = self._scenario, self._public_view
        is_wanted = True

        def seconds() -> float:
            return time.monotonic() - control.began - control.pauses.seconds

        async def on_solution(outcome: Outcome) -> bool:
            nonlocal is_wanted
            result = listed_result(scenario, view, outcome, seconds())
            if listing.add(result):
                is_wanted = await on_found(result)
            return is_wanted and not listing.is_full and control.seconds_left > 0

        if self._central:
            outcome = await _list_centrally(self._central, on_solution, control)
            outcome = replace(outcome, climbed=dict.fromkeys(scenario.pooled, "constraints"))
        else:
            asking = replace(control, on_solution=on_solution)
            notice = Notice.fitting(view.to_json()) if config.broker else None
            try:
                async with contextlib.AsyncExitStack() as stack:
                    outcome = await Swarm(config, stack, fork_server).ask(
                        self._agent_inputs, asking, {}, notice, final=True, order=view.order()
                    )
            except RunError as error:
                listing.reason = f"The run failed: {error}"
                raise
        is_refuted = outcome.status == Status.INFEASIBLE
        summary = outcome if is_refuted else outcome.withheld(outcome.reason)
        listing.end(
            checked_result(scenario, summary, seconds()),
            is_complete=is_refuted or outcome.is_complete,
            is_stopped=control.interrupt.is_set() or not is_wanted,
        )


async def _list_centrally(
    search: CentralList, on_solution: Callable[[Outcome], Awaitable[bool]], control: RunControl
) -> Outcome:
    for values in search.solutions():
        if values is not None and not await on_solution(replace(search.outcome(), values=values)):
            break
        await asyncio.sleep(0)  # so that the event loop hears an interrupt
        if not control.seconds_left:
            break
    return search.outcome()
