"""A job's line counts its operations. Each counts its machines, and gives each with a duration."""

from accord.scenarios.kinds.schedule.shop_file import read_shop as read

__all__ = ["read"]
