"""Blind choice, which finds and improves answers without showing anyone's prices."""
