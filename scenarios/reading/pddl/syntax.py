"""PDDL's brackets and words, each with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from accord.core.errors import InputError
from accord.core.wording import quoted
from accord.scenarios.reading.spelling import folded
from accord.scenarios.reading.text import TextFile

_DEEPEST = 100
_NAME = re.compile(r"\w[\w.-]*")


@dataclass(frozen=True)
class Form:
    """A `word` in lower case, or if that is empty, the `items` between two brackets."""

    file: TextFile
    line: int
    word: str = ""
    items: list[Form] = field(default_factory=list)

    def __str__(self) -> str:
        return quoted(self.word or (f"({self.head} ...)" if self.items else "()"))

    @property
    def head(self) -> str:
        return self.items[0].word if self.items else ""

    @property
    def rest(self) -> list[Form]:
        return self.items[1:]

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.line)

    def unsupported(self, feature: str, requirement: str) -> InputError:
        return self.error(f"{feature} is not supported ({requirement})")

    def listed(self, what: str) -> list[Form]:
        if self.word:
            raise self.error(f"expected {what} in brackets, not {self}")
        return self.items

    def operands(self, count: int) -> list[Form]:
        if len(self.rest) != count:
            raise self.error(
                f"{quoted(self.head)} takes {count} argument{'s' * (count != 1)},"
                f" not {len(self.rest)}"
            )
        return self.rest

    def name(self, what: str) -> str:
        if not _NAME.fullmatch(self.word):
            raise self.error(f"expected the name of {what}, not {self}")
        return self.word

    def variable(self) -> str:
        if not (self.word.startswith("?") and _NAME.fullmatch(self.word[1:])):
            raise self.error(f"expected a variable such as ?x, not {self}")
        return self.word


def definition(file: TextFile, kind: str) -> tuple[str, list[Form]]:
    """The name and the sections of the file's `(define (KIND name) ...)`."""
    # Files of the first competitions open with a line of Lisp.
    forms = [form for form in _forms(file) if form.head != "in-package"]
    expected = f"expected (define ({kind} NAME) ...)"
    if not forms:
        raise file.error(expected)
    define, *surplus = forms
    if define.head != "define" or not define.rest or define.rest[0].head != kind:
        raise define.error(expected)
    if surplus:
        raise surplus[0].error(
            f"{surplus[0]} follows the end of the {kind}; is there a ')' too many before it?"
        )
    title, *sections = define.rest
    for section in sections:
        if not section.head.startswith(":"):
            raise section.error(f"expected a section such as (:requirements ...), not {section}")
    return title.operands(1)[0].name(f"the {kind}"), sections


def typed(forms: Sequence[Form]) -> Iterator[tuple[Form, Form | None]]:
    """The entries of a list such as `a b - truck c`, each with its type if it has one."""
    waiting: list[Form] = []
    entries = iter(forms)
    for form in entries:
        if form.word != "-":
            waiting.append(form)
            continue
        if (kind := next(entries, None)) is None:
            raise form.error("a type must follow '-'")
        yield from ((entry, kind) for entry in waiting)
        waiting = []
    yield from ((entry, None) for entry in waiting)


def _forms(file: TextFile) -> list[Form]:
    unclosed = [Form(file, 1)]
    for line, text in file.lines():
        # No name starts with a hyphen, so `?x -truck` has one reading.
        for token in re.findall(r"[()-]|\??[^\s()?]+|\?", folded(text.partition(";")[0])):
            if token == ")":
                if len(unclosed) == 1:
                    raise file.error("this ')' closes nothing", line)
                unclosed.pop()
                continue
            form = Form(file, line, "" if token == "(" else token)
            unclosed[-1].items.append(form)
            if token == "(":
                unclosed.append(form)
            if len(unclosed) > _DEEPEST:
                raise form.error(f"brackets are nested more than {_DEEPEST} deep")
    if len(unclosed) > 1:
        culprit = _swallower(unclosed[-1]) or unclosed[-1]
        raise culprit.error(f"the '(' of {culprit} is never closed")
    return unclosed[0].items


def _swallower(define: Form) -> Form | None:
    """The section that took in those after it, for want of a closing bracket."""
    for section in define.items:
        if any(item.head.startswith(":") and item.head != ":private" for item in section.items):
            return section
    return None
