"""XML text as a tree of bounded size, with tags in lower case and without their namespace."""

from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from engine.model.errors import UserError

MAX_DEPTH = 32
MAX_CHILDREN = 1024  # of one element; Hydrogen allows 1,000 instruments
MAX_ELEMENTS = 200_000
_LONGEST_TAG = 2000  # characters, with its namespace and attributes
_MOST_ATTRIBUTES = 32
_PIECE = 1 << 14  # characters at a time, so that the scheduler never waits long for the GIL


def parsed(text: str) -> Element:
    from defusedxml import DefusedXmlException, ElementTree

    parser = ElementTree.XMLParser(target=_Builder())
    try:
        for start in range(0, len(text), _PIECE):
            parser.feed(text[start : start + _PIECE])
        root: Element = parser.close()
    except DefusedXmlException:
        raise UserError("its XML declares entities, which a kit has no use for") from None
    except ParseError as error:
        raise UserError(f"it is cut short, or is not XML ({error})") from None
    return root


class _Builder:
    def __init__(self) -> None:
        self._tree = TreeBuilder()
        self.data, self.close = self._tree.data, self._tree.close
        self._open: list[Element] = []
        self._count = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._count += 1
        if len(self._open) >= MAX_DEPTH:
            raise UserError(f"its XML nests more than the limit of {MAX_DEPTH} deep")
        if self._count > MAX_ELEMENTS or (self._open and len(self._open[-1]) >= MAX_CHILDREN):
            raise UserError(
                f"its XML has more than the limit of {MAX_ELEMENTS:,} elements, or of "
                f"{MAX_CHILDREN:,} in one"
            )
        # A namespace or a default attribute is written once, and copied into every element.
        length = len(tag) + sum(len(name) + len(value) for name, value in attributes.items())
        if length > _LONGEST_TAG or len(attributes) > _MOST_ATTRIBUTES:
            raise UserError(
                f"a tag in its XML passes the limit of {_LONGEST_TAG:,} characters, or of "
                f"{_MOST_ATTRIBUTES} attributes"
            )
        self._open.append(self._tree.start(tag.rpartition("}")[2].lower(), {}))

    def end(self, tag: str) -> None:
        self._tree.end(self._open.pop().tag)
