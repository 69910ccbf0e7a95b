"""Host processes, in which the agents of a swarm on this machine run, and how they are started."""
