"""The processes in which a swarm runs, and the sessions that commands and the API hold with it."""
