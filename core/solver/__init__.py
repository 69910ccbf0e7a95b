"""One agent's subproblem, and the propagators and engines that solve it."""
