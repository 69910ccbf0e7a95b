"""Messages, and the two transports that carry them: MQTT and the simulator."""
