"""Where a list of solutions goes: standard output, files, and a summary on standard error."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from accord.cli.exit_codes import ExitCode
from accord.cli.logs import line_start
from accord.cli.output import summary_line
from accord.cli.terminal import print_note
from accord.core.errors import AccordError, InputError, RunError
from accord.scenarios.results.listing import Listing, entry, require_listable
from accord.scenarios.results.result import Result

_FOR_ONE_ANSWER = ("agenda", "invitations", "report", "write_calendar")


class ListOutput:
    def __init__(self, arguments: Namespace, listing: Listing) -> None:
        for name in filter(vars(arguments).get, _FOR_ONE_ANSWER):
            raise InputError(f"--{name.replace('_', '-')} is for one answer, and not for --all")
        self._listing, self._as_json = listing, arguments.json
        self._paths: list[Path] = arguments.out
        self._knows_inputs = False
        for path in self._paths:
            require_listable(path, arguments.inputs)

    def protect(self, inputs: Sequence[Path]) -> None:
        """Refuse to replace any of these. Until they are known, no text file is written."""
        for path in self._paths:
            require_listable(path, inputs)
        self._knows_inputs = True

    async def show(self, result: Result) -> bool:
        if not self._as_json:
            print(line_start(), end="", file=sys.stderr, flush=True)
            print(entry(len(self._listing.found), result), end="", flush=True)
        return True

    def write_files(self) -> list[AccordError]:
        """Return the errors, so that one file cannot keep another from being written."""
        failures = []
        for path in self._paths:
            try:
                if self._knows_inputs or path.suffix.lower() == ".json":
                    self._listing.write(path)
            except AccordError as error:
                failures.append(error)
        return failures

    def deliver(self, interrupted: bool, failure: RunError | None) -> ExitCode:
        """Write and print all that can be, and only then raise `failure` or any write error."""
        listing, failures = self._listing, [*filter(None, [failure]), *self.write_files()]
        if self._as_json:
            print(listing.to_json(), flush=True)
        elif listing.found or not (interrupted or failure):
            print(listing.last_words, flush=True)
        if failures:
            raise RunError("; ".join(map(str, failures)))
        print_note(summary_line(listing.summary, "interrupted" if interrupted else listing.status))
        if interrupted:
            return ExitCode.INTERRUPTED
        is_answered = listing.is_complete or listing.is_full
        return ExitCode.of(listing.status) if is_answered else ExitCode.NO_ANSWER
