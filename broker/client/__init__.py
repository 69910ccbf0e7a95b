"""The MQTT client, which hides lost connections and the differences between brokers."""

from accord.broker.client.reconnecting import ReconnectingClient

__all__ = ["ReconnectingClient"]
