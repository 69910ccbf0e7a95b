"""Flexible Graphplan, after Miguel and Shen (2003), with each agent holding its own actions."""
