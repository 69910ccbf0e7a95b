"""A job's line has a machine and a duration for each operation, in order."""

from accord.scenarios.kinds.schedule.shop_file import read_shop as read

__all__ = ["read"]
