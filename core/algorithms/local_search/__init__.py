"""What local search needs to know of a subproblem: what a change of one value would cost."""
