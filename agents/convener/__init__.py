"""The convener, and the decisions that it takes without knowing any constraint."""
