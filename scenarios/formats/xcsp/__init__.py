"""XCSP 2.0 and 2.1, with FRODO's agents."""
