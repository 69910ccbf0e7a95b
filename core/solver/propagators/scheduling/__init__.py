"""Propagators for time lags, and for tasks that share a resource."""
