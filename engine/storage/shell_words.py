"""Splits text into words as a shell does, except that Windows paths and file:// addresses need no
quotes."""

import io
import re
import shlex

_NO_MORE_WORDS = re.compile(r"\s*(#|\Z)")
_END = re.compile(r"\s*\Z")
# Words in which a backslash or an apostrophe is only itself. Doubled backslashes are a shell's.
_LITERAL = re.compile(
    r"""\s*(?:
        "((?:[a-z]:|\\\\[\w.$-]+)\\[^\\"][^"]*)"
        | ((?:[a-z]:|\\\\[\w.$-]+)\\[^\\\s'"]\S*)
        | (file://[^\s\\"]*)
    )(?=\s|\Z)""",
    re.IGNORECASE | re.VERBOSE,
)


def split(text: str, *, comments: bool) -> list[str]:
    """Raises ValueError for a quote that is left open. A comment starts with a word's `#`."""
    source = io.StringIO(text)
    lexer = shlex.shlex(source, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    lexer.whitespace += "\N{NO-BREAK SPACE}"  # as in commands copied from a web page
    words = []
    while not (_NO_MORE_WORDS if comments else _END).match(text, source.tell()):
        if literal := _LITERAL.match(text, source.tell()):
            words.append("".join(literal.groups("")))
            source.seek(literal.end())
        elif (word := lexer.get_token()) is None:
            break
        else:
            words.append(word)
    return words
