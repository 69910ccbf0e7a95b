"""Flexible job shops in the text format of the Brandimarte and Hurink instances."""
