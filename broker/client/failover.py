"""The order in which a client tries the nodes of a cluster, and what it says if none works."""

from __future__ import annotations

import math
import random
import time
from collections.abc import Sequence

from accord.broker.address import Address
from accord.broker.connection import Connector, RefusedError, UnavailableError
from accord.core.errors import RunError

_STEADY_SECONDS = 1.0


class Failover:
    """`connectors` has one for each node, in the order in which to try them.

    The client's name decides the first order, so clients spread over the nodes, and so do those of
    a node that fails. Encrypted nodes come before the others.
    """

    def __init__(self, address: Address, client_name: str) -> None:
        nodes = list(address.nodes)
        random.Random(client_name).shuffle(nodes)
        nodes.sort(key=lambda node: not node.tls)
        self.connectors = [Connector(node, client_name) for node in nodes]
        self._left_at = -math.inf

    def leave(self, lost: Connector) -> bool:
        """Put this node last, and return whether to try the next one without a pause.

        The pause is needed if all nodes let the client in and then drop it.
        """
        self.connectors.sort(key=lambda each: each is lost)
        before, self._left_at = self._left_at, time.monotonic()
        return len(self.connectors) > 1 and self._left_at > before + _STEADY_SECONDS


def joined(errors: Sequence[RunError]) -> RunError:
    """One error for those of all nodes. While any node is unavailable, waiting may help."""
    if len(errors) == 1:
        return errors[0]
    is_refused = all(isinstance(error, RefusedError) for error in errors)
    causes = "; ".join(sorted(map(str, errors)))
    return (RefusedError if is_refused else UnavailableError)(
        f"none of the {len(errors)} addresses works: {causes}"
    )
