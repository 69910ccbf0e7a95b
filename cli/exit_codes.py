"""What the command's exit code means."""

from enum import IntEnum

from accord.core.errors import AccordError, InputError


class ExitCode(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_ANSWER = 4
    INTERRUPTED = 130

    @classmethod
    def of(cls, status: str) -> "ExitCode":
        return {"infeasible": cls.INFEASIBLE, "unknown": cls.NO_ANSWER}.get(status, cls.OK)

    @classmethod
    def of_error(cls, error: AccordError) -> "ExitCode":
        return cls.BAD_INPUT if isinstance(error, InputError) else cls.FAILED
