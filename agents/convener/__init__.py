"""The convener, which decides who does what and when, without knowing any constraint."""
