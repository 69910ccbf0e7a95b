"""Why a connection failed, by whether another attempt may help."""

from accord.core.errors import RunError


class UnavailableError(RunError):
    """The broker cannot be used now, but it may only be starting."""


class RefusedError(RunError):
    """The broker or its certificate was refused, or refused us. Only a new setting can help."""
