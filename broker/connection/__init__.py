"""One connection to a broker, over TCP, TLS or a WebSocket."""

from accord.broker.connection.connector import ANSWER_SECONDS, Connector
from accord.broker.connection.errors import RefusedError, UnavailableError
from accord.broker.connection.library import Connection, MessageHandler
from accord.broker.packets import Publication

__all__ = [
    "ANSWER_SECONDS",
    "Connection",
    "Connector",
    "MessageHandler",
    "Publication",
    "RefusedError",
    "UnavailableError",
]
