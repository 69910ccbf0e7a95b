"""BlocksWorld, Satellite and Trucks, read from PDDL and solved as networks on timelines."""
