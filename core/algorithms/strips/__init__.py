"""One agent's share of planning with actions: a search round the ring, and stages for ABT."""
