"""The text of an expression: its Python syntax tree, and the way back to the user's columns."""

import ast
import keyword
import re
import warnings
from collections.abc import Iterator
from itertools import islice, pairwise
from math import isqrt

from accord.core.errors import InputError
from accord.core.expressions.tree import TOO_DEEP

LENGTH_LIMIT = 4_000_000
TOKEN_LIMIT = 1_000_000

_STRING = r"""  "(?:[^"\\\n]|\\.)*+"  |  '(?:[^'\\\n]|\\.)*+'  """
_LAYOUT = re.compile(rf"({_STRING}) | \#[^\r\n]* | \\(?=[\r\n]) | [^\S ]", re.VERBOSE)
_TOKEN = re.compile(rf"{_STRING} | \w+ | \S", re.VERBOSE)
_SHORT_SUM = 50
_MOST_UNBRACKETED = 200

_HABITS = {
    r"&&": "write `and`",
    r"\|\|": "write `or`",
    r"<>": "write `!=`",
    r"=>|->": "write `>=` to compare, or `not a or b` for an implication",
    r"=<": "write `<=`",
    r"!(?!=)": "write `not`",
    r"(?<![=!<>])=(?!=)": "write `==` to compare",
    r"\.\.": "write `range(first, last + 1)`",
}


class Source:
    """Python parses a copy of the text that is all on one line and has its long sums bracketed."""

    def __init__(self, text: str) -> None:
        if len(text) > LENGTH_LIMIT:
            raise InputError(f"the expression is longer than {LENGTH_LIMIT:,} characters")
        self._text = text
        line = _LAYOUT.sub(lambda found: found[1] or " " * len(found[0]), text)
        self._indent = len(line) - len(line.lstrip())
        line = line.strip()
        if not line:
            raise InputError("the expression is empty")
        if len(line) > TOKEN_LIMIT and next(islice(_TOKEN.finditer(line), TOKEN_LIMIT, None), None):
            raise InputError(
                f"the expression has more than {TOKEN_LIMIT:,} names, numbers and signs"
            )
        self._insertions = sorted(_brackets(line), key=lambda insertion: insertion[0])
        cuts = pairwise([(0, ""), *self._insertions, (len(line), "")])
        self._line = "".join(added + line[start:end] for (start, added), (end, _) in cuts)
        self._bytes = self._line.encode(errors="replace")

    def syntax(self) -> ast.expr:
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(self._line, mode="eval").body
        except SyntaxError as error:
            position = error.offset - 1 if error.offset else len(self._line)
            raise self._error_at(position, self._explain(error)) from None
        except ValueError:
            raise InputError("the expression has a character that is not text") from None
        except (RecursionError, MemoryError):
            raise InputError(TOO_DEEP) from None

    def spelling(self, node: ast.expr) -> str:
        """The node as it was typed. A name's `id` is NFKC-normalised, which may make it another."""
        return self._bytes[node.col_offset : node.end_col_offset].decode()

    def error(self, node: ast.expr, cause: str) -> InputError:
        return self._error_at(len(self._bytes[: node.col_offset].decode()), cause)

    def operator_error(self, node: ast.BinOp, cause: str) -> InputError:
        position = len(self._bytes[: node.left.end_col_offset].decode())
        return self._error_at(len(self._line) - len(self._line[position:].lstrip(" )")), cause)

    def _explain(self, error: SyntaxError) -> str:
        if "too many nested" in error.msg:
            return TOO_DEEP
        if "integer string conversion" in error.msg:
            return "this number is too large"
        code = re.sub(_STRING, "", self._line, flags=re.VERBOSE)
        for habit, hint in _HABITS.items():
            if re.search(habit, code):
                return f"invalid syntax; {hint}"
        return error.msg.removesuffix(" (detected at line 1)")

    def _error_at(self, position: int, cause: str) -> InputError:
        for start, added in self._insertions:
            if start < position:
                position = max(start, position - len(added))
        before = self._text[: position + self._indent].split("\n")
        line = f" of the expression's line {len(before)}" if len(before) > 1 else ""
        return InputError(f"column {len(before[-1]) + 1}{line}: {cause}")


def _brackets(line: str) -> Iterator[tuple[int, str]]:
    """What to insert where, to turn `a + b - c + d + e` into `a +(0+ b - c )+ d + e`.

    Python nests a sum one level for each term, and gives up after a few thousand.
    """
    if line.count("+") + line.count("-") > _MOST_UNBRACKETED:
        for signs in _sums(line):
            for start, end in pairwise(signs[:: max(_SHORT_SUM, isqrt(len(signs)))]):
                yield start, "+(0"
                yield end, ")"


def _sums(line: str) -> Iterator[list[int]]:
    """For each sum, where its binary signs are. Any token in doubt ends a sum, which is safe."""
    unfinished: list[list[int]] = [[]]
    after_operand = False
    for found in _TOKEN.finditer(line):
        token = found[0]
        is_operand = token.isdecimal() or (token.isidentifier() and not keyword.iskeyword(token))
        if token in "([{":
            unfinished.append([])
        elif token in ")]}" and len(unfinished) > 1:
            yield unfinished.pop()
            is_operand = True
        elif token in "+-":
            if after_operand:
                unfinished[-1].append(found.start())
        elif not is_operand and token not in "*/%":
            yield unfinished[-1]
            unfinished[-1] = []
        after_operand = is_operand
    yield from unfinished
