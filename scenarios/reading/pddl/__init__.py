"""PDDL and MA-PDDL files, parsed into a model that says nothing of how it is solved."""
