"""Where a result goes: standard output, files, and a summary on standard error."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

from accord.cli.exit_codes import ExitCode
from accord.cli.terminal import print_note
from accord.core.errors import AccordError, InputError, RunError
from accord.core.outcome import Status
from accord.core.wording import printable
from accord.scenarios.results.result import Result, calendars_written, unmailed
from accord.scenarios.results.writing import (
    REPORTS,
    chosen_people,
    invitation_files,
    is_same_file,
    replace_file,
    require_folder,
    require_room,
    require_writable,
)
from accord.scenarios.scenario import PublicView


class Output:
    """Checks all destinations before the run, so that no answer is computed and then lost.

    There is no `public_view` if the run has ended before the input was read. The summary and other
    remarks go to `note`.
    """

    def __init__(
        self,
        arguments: Namespace,
        public_view: PublicView | None,
        inputs: Sequence[Path],
        note: Callable[[str], None] = print_note,
    ) -> None:
        self._note = note
        self._as_json: bool = arguments.json
        self._paths: list[Path] = arguments.out
        self._people: list[str] = arguments.agenda if public_view else []
        # The input may name a list or a calendar that ends in .txt, which must not be replaced.
        self._without_answer = REPORTS if public_view else (".json",)
        if public_view:
            chosen_people(self._people, public_view.exporter())
        for path in self._paths:
            if public_view:
                require_writable(path, public_view.exporter(), inputs)
            else:
                require_room(path, inputs)
        self._report: Path | None = arguments.report
        named = arguments.inputs if "inputs" in arguments else [arguments.folder]
        self._title = ", ".join(path.resolve().name for path in named)
        if self._report:
            if self._report.suffix.lower() not in (".html", ".htm"):
                raise InputError(f"cannot write {self._report}: a report's name must end in .html")
            require_room(self._report, inputs)
        self._invitations: Path | None = arguments.invitations
        if self._invitations and public_view:
            invitation_files(public_view.exporter().invitations({}, None, None))
            require_folder(self._invitations)
        self._previous: Path | None = arguments.previous
        self._writes_calendars = "write_calendar" in arguments and arguments.write_calendar

    def deliver(
        self, result: Result, interrupted: bool, failure: RunError | None = None
    ) -> ExitCode:
        """Write and print all that can be, and only then raise `failure` or any write error."""
        failures = [failure] if failure else []
        result = result if self._invitations else unmailed(result)
        # A calendar gets all its party's meetings, whoever's agenda is shown.
        is_final = result.status.has_answer and not interrupted
        write_calendars: Callable[[], None] = partial(self._write_calendars, result)
        calendars = [write_calendars] if self._writes_calendars and is_final else []
        try:
            if result.status.has_answer:
                result = result.agenda(*self._people)
            for write in (*self._writers(result), *calendars):
                try:
                    write()
                except AccordError as error:
                    failures.append(RunError(error))
        finally:
            if self._as_json:
                print(result.to_json(), flush=True)
            elif not (interrupted and result.status == Status.UNKNOWN):
                print(result, flush=True)
        self._note(summary_line(result, "interrupted" if interrupted else result.status))
        if failures:
            raise RunError("; ".join(map(str, failures)))
        return ExitCode.INTERRUPTED if interrupted else ExitCode.of(result.status)

    def _writers(self, result: Result) -> Iterator[Callable[[], None]]:
        for path in self._paths:
            is_last_answer = self._previous and is_same_file(path, self._previous)
            takes_any = path.suffix.lower() in self._without_answer and not is_last_answer
            if result.status.has_answer or takes_any:
                yield partial(result.write, path)
            else:
                self._note(f"{path} is not written, since there is no answer")
        if self._invitations and result.status.has_answer:
            yield partial(self._write_invitations, result, self._invitations)
        elif self._invitations:
            self._note(f"{self._invitations} is not written, since there is no answer")
        if self._report:
            from accord.cli.pages.report import report_html

            yield partial(replace_file, self._report, report_html(result, self._title))

    def _write_invitations(self, result: Result, folder: Path) -> None:
        mails = [path.name for path in result.write_invitations(folder) if path.suffix == ".eml"]
        self._note(printable(f"to send from {folder}: {', '.join(mails) or 'nothing'}"))

    def _write_calendars(self, result: Result) -> None:
        for line in calendars_written(result):
            self._note(line)


def summary_line(result: Result, ending: str) -> str:
    stats = result.stats
    levels = list(result.climbed.values())
    few = (
        f" by {count:,} agent{'s' * (count > 1)}"
        if 0 < (count := levels.count(result.disclosed)) < stats["agents"]
        else ""
    )
    refusals = "backtracks" if "backtracks" in stats else "nogoods"
    return (
        f"{ending} after {stats['wall_s']:.1f} s: "
        f"{stats['agents']:,} agent{'s' * (stats['agents'] != 1)}, {stats['messages']:,} messages, "
        f"{stats[refusals]:,} {refusals}; disclosed {result.disclosed}{few}"
    )
