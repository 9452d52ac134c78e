"""The outline of TOML text, found in one pass. tomllib gives no positions, and sets no limits."""

import re
from collections.abc import Iterator

from netdb.errors import NetdbError
from netdb.readers import limits

# A string that is not closed runs as far as it could, so that nothing is scanned twice.
_TOKEN = re.compile(
    r'''(?P<text>"""(?>[^"\\]++|\\.?|"(?!""))*+"{0,5}|'{3}(?>[^']++|'(?!''))*+'{0,5}'''
    r"""|"(?>[^"\\\n]++|\\[^\n]?)*+"?|'[^'\n]*+'?|\#[^\n]*+)"""
    r"""|(?P<word>[^\s"'\#\[\]{}=,.]++)|(?P<mark>[\n\[\]{}=,.])""",
    re.DOTALL,
)
_NUL = re.compile(r'"(?>[^\\]++|\\(?!u0000|U00000000).)*+\\[uU]', re.DOTALL)


def check_outline(name: str, text: str) -> None:
    """Refuses what tomllib would meet with deep recursion, or with time and memory that grow as a square.

    Also a NUL, which PostgreSQL and file names cannot hold.
    """
    depth = dots = 0
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "mark":
            dots = dots + 1 if token[0] == "." else 0
            depth += (token[0] in "[{") - (token[0] in "]}")
            if max(depth, dots + 1) > limits.NESTING.most:
                raise limits.NESTING.refusal(_place(name, token))
        elif token.lastgroup == "word" and len(token[0]) > limits.BARE_WORD.most:
            raise limits.BARE_WORD.refusal(_place(name, token))
        elif token.lastgroup == "text" and _NUL.match(token[0]):
            raise NetdbError(f"{_place(name, token)}: text cannot hold a NUL.", "Take out the \\u0000.")


def statements(text: str) -> Iterator[str]:
    """Valid TOML, cut at each line end that is outside any string or bracket."""
    depth = start = 0
    for token in _TOKEN.finditer(text):
        if token.lastgroup == "mark":
            depth += (token[0] in "[{") - (token[0] in "]}")
            if token[0] == "\n" and not depth:
                yield text[start : token.start()]
                start = token.end()
    yield text[start:]


def _place(name: str, token: re.Match[str]) -> str:
    line = token.string.count("\n", 0, token.start()) + 1
    return f"{name}:{line}"
