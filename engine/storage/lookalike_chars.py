"""Explains look-alike and invisible characters that come from web pages and word processors."""

import re
import unicodedata

_SLIPS = {
    r"\s*```": "remove the ``` lines round the text",
    r"[\u2018\u2019\u201c\u201d\u201e]": "use plain quotes in place of curly ones",
    r"[\u2010-\u2015\u2212]": "use a plain minus sign in place of the dash",
    r"//|/\*": "this kind of comment is not allowed here",
}


def explained(fault: str, rest: str) -> str:
    """A parser's fault with its likely cause, from the text at which the parser stopped."""
    for pattern, mend in _SLIPS.items():
        if re.match(pattern, rest):
            return f"{fault}; {mend}"
    if rest and not rest[0].isascii() and unicodedata.category(rest[0]) in ("Zs", "Cf"):
        return f"{fault}; remove the invisible {unicodedata.name(rest[0], 'mark').lower()} there"
    return fault
