"""`accord generate` writes a seeded random problem."""

import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from accord.cli.exit_codes import ExitCode
from accord.core.errors import InputError
from accord.core.wording import printable
from accord.scenarios import registry
from accord.scenarios.generating import Generator, Sampler
from accord.scenarios.loading import load
from accord.scenarios.reading.text import SIZE_LIMIT
from accord.scenarios.results.writing import replace_file
from accord.scenarios.scenario import Options

_LARGEST = 100_000


def run(arguments: Namespace) -> ExitCode:
    generator, out = registry.generators()[arguments.kind], arguments.out
    sizes = {size: getattr(arguments, size) for size in generator.sizes}
    text = _text(generator, sizes, arguments.seed)
    layout = generator.folder or {generator.name: None}
    texts = {file: text if fixed is None else fixed for file, fixed in layout.items()}
    _require_readable(texts)
    if out is None:
        sys.stdout.buffer.write(text.encode())
        return ExitCode.OK
    files = {out / file if generator.folder else out: content for file, content in texts.items()}
    for path in files:
        _require_free(path, arguments.force)
    try:
        next(iter(files)).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(printable(f"cannot write {out}: {error.strerror}")) from None
    for path, content in files.items():
        replace_file(path, content)
    print(printable(f"Next: accord solve {shlex.join(map(str, files))}"), file=sys.stderr)
    return ExitCode.OK


def _text(generator: Generator, sizes: Mapping[str, int], seed: int) -> str:
    for option, size in sizes.items():
        if not 1 <= size <= _LARGEST:
            raise InputError(f"--{option} is {size:,}, but must be from 1 to {_LARGEST:,}")
    name, comment, room = generator.name, generator.comment, SIZE_LIMIT
    options = " ".join(f"--{option} {size}" for option, size in {**sizes, "seed": seed}.items())
    lines = [f"{comment} accord generate {name} {options}"] if comment else []
    for line in generator.lines(Sampler(seed), **sizes):
        lines.append(line)
        if (room := room - len(line) - 1) < 0:
            raise InputError(f"the file would be larger than the limit of {SIZE_LIMIT >> 20} MiB")
    return "\n".join([*lines, ""])


def _require_readable(texts: Mapping[str, str]) -> None:
    """The readers know each format's limits."""
    with TemporaryDirectory() as folder:
        for name, text in texts.items():
            replace_file(Path(folder, name), text)
        try:
            load([Path(folder, name) for name in texts], Options())
        except InputError as error:
            cause = str(error).replace(f"{folder}{os.sep}", "")
            raise InputError(f"no problem can have these sizes: {cause}") from None


def _require_free(path: Path, force: bool) -> None:
    if path.suffix.lower() in (".json", ".csv", ".tsv"):
        cause = f"the problem is not in {path.suffix[1:].upper()}; end the name in .yaml or .txt"
    elif os.path.isdir(path):  # noqa: PTH112, never raises
        cause = "it is a folder"
    elif os.path.lexists(path) and not force:
        cause = "it exists; add --force to replace it"
    else:
        return
    raise InputError(printable(f"cannot write {path}: {cause}"))
