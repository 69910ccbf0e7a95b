from support.swarm_fixtures import *  # noqa: F403
