"""XML to elements that know their lines. With no DOCTYPE, nothing can be expanded or fetched."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from xml.parsers import expat

from accord.core.errors import InputError
from accord.core.wording import quoted, suggestion
from accord.scenarios.reading.node import NAME_LIMIT
from accord.scenarios.reading.text import TextFile

NESTING_LIMIT = 50


@dataclass(eq=False, repr=False)
class Element:
    """`content` is the text and the child elements, in order."""

    file: TextFile
    line: int
    tag: str
    attributes: dict[str, str]
    content: list[str | Element] = field(default_factory=list)

    def error(self, cause: str) -> InputError:
        return self.file.error(cause, self.line)

    def text(self, markers: Sequence[str] = ()) -> str:
        """Child elements may only be `markers`, and appear as words such as `<eq>`."""
        self.children(*markers)
        return "".join(
            each if isinstance(each, str) else f" <{each.tag}> " for each in self.content
        )

    def children(self, *tags: str) -> list[Element]:
        found = [each for each in self.content if isinstance(each, Element)]
        for child in found:
            if child.tag not in tags:
                hint = suggestion(child.tag, tags)
                raise child.error(f"unknown element {quoted(child.tag)} in <{self.tag}>{hint}")
        return found

    def parts(self, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Element]:
        """The children, of which no two have the same tag."""
        found: dict[str, Element] = {}
        for child in self.children(*required, *optional):
            if found.setdefault(child.tag, child) is not child:
                raise child.error(f"<{self.tag}> has a second <{child.tag}>")
        for tag in required:
            if tag not in found:
                raise self.error(f"<{self.tag}> needs <{tag}>")
        return found

    def required(self, attribute: str) -> str:
        if not (value := self.optional(attribute)):
            raise self.error(f"<{self.tag}> needs the attribute {quoted(attribute)}")
        return value

    def optional(self, attribute: str) -> str | None:
        """XCSP allows attributes of the user's own, so only one that looks misspelt is an error."""
        if attribute in self.attributes:
            return self.attributes[attribute].strip()
        for word in self.attributes:
            if get_close_matches(word[:NAME_LIMIT].lower(), [attribute.lower()], cutoff=0.75):
                raise self.error(f"unknown attribute {quoted(word)}{suggestion(word, [attribute])}")
        return None

    def named(self, tag: str) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for child in self.children(tag):
            if len(name := child.required("name")) > NAME_LIMIT:
                raise child.error(f"a name is longer than the limit of {NAME_LIMIT} characters")
            if (first := found.setdefault(name, child)) is not child:
                raise child.error(f"duplicate {tag} {quoted(name)}, first on line {first.line}")
        return found


def read_xml(file: TextFile) -> Element:
    parser = expat.ParserCreate("UTF-8")  # The text is decoded, whatever its declaration says.
    text = file.text.lstrip()
    skipped = file.text.count("\n", 0, len(file.text) - len(text))
    document = Element(file, 1, "", {})
    open_elements = [document]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(file, skipped + parser.CurrentLineNumber, tag, attributes)
        if len(open_elements) > NESTING_LIMIT:
            raise element.error(f"nested deeper than the limit of {NESTING_LIMIT}")
        open_elements[-1].content.append(element)
        open_elements.append(element)

    def refuse_doctype(*_: object) -> None:
        raise file.error(
            "a DOCTYPE is not supported; remove it", skipped + parser.CurrentLineNumber
        )

    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: open_elements.pop()
    parser.CharacterDataHandler = lambda data: open_elements[-1].content.append(data)
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.encode(), True)
    except expat.ExpatError as error:
        cause = f"broken XML: {expat.ErrorString(error.code)}"
        raise file.error(cause, skipped + error.lineno) from None
    root = next(each for each in document.content if isinstance(each, Element))
    if root.tag != "instance":
        raise root.error(f"an XCSP file holds an <instance>, not {quoted(root.tag)}")
    return root
