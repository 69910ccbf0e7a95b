"""The MQTT client, which hides lost connections and the differences between brokers."""

import sys

# paho imports dnspython wherever that is installed, for look-ups that we never ask of it, and that
# import takes twice as long as its own.
_IS_DNS_HIDDEN = sys.modules.setdefault("dns", None) is None  # type: ignore[arg-type]
try:
    from accord.broker.client.reconnecting import ReconnectingClient
finally:
    if _IS_DNS_HIDDEN:
        del sys.modules["dns"]

__all__ = ["ReconnectingClient"]
