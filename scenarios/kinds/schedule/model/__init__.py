"""The constraint model: what each resource is told, and the subproblem that it builds."""
