"""Readers of other people's formats, each of which yields a problem of one of the kinds."""
