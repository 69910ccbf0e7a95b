"""Says in plain words why meetings cannot all be held."""
