"""PDDL and MA-PDDL problems, which become planning or timeline problems."""
