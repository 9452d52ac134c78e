"""The syntax of Cube control statements: a control word, then KEY=value pairs over one or more rows."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from netdb.errors import NetdbError, some
from netdb.readers import limits
from netdb.readers.table import shown

_TOKEN = re.compile(
    r"""[^\S\n]*+(?:
      (?P<key>[A-Za-z_][\w.]*+ (?:[ \t]*+\[[^\]\n=]{0,20}\])? [ \t]*+=)
    | (?P<word>[^\s,;="'/\u2018\u201c] (?>[^\s,;="/]++|/(?!\*))*+ | /(?!\*)[^\s,;="]*+)
    | (?P<comma>,\n?)  # Most rows end so, and one token is quicker than two.
    | (?P<row>\n)
    | (?P<quoted>"[^"\n]*+"|'[^'\n]*+')
    | (?P<comment>;[^\n]*+)
    | (?P<block>/\*.*?\*/)
    | (?P<stray>/\*|.)
    | \Z
    )""",
    re.VERBOSE | re.DOTALL,
)


@dataclass(slots=True)
class Pair:
    """A keyword in upper case with its [index], its values without quotes, and the row of each."""

    key: str
    row: int
    values: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)


@dataclass(slots=True)
class Statement:
    word: str
    row: int
    pairs: list[Pair] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def parse_statements(name: str, text: str, control_words: Collection[str]) -> tuple[list[Statement], list[str]]:
    """The statements in the text of file `name`, and notes on where it bends Cube's rules."""
    limits.STATEMENT_CHARACTERS.check(name, len(text))
    limits.KEYWORDS.check(name, text.count("="))
    limits.ROWS.check(name, text.count("\n"))
    parser = _Parser(name, control_words)
    for token in _TOKEN.finditer(text):
        if kind := token.lastgroup:
            parser.take(kind, token[kind])
    return parser.finish()


class _Parser:
    def __init__(self, name: str, control_words: Collection[str]) -> None:
        self.name = name
        self.control_words = control_words
        self.statements: list[Statement] = []
        self.pair: Pair | None = None
        self.row = 1
        self.last = ""  # The kind of the last token that was not a comment, and its row.
        self.last_row = 0
        self.gap = False  # A comma stands where a value should.
        self.missing_commas: list[int] = []
        self.spare_commas: list[int] = []

    def take(self, kind: str, text: str) -> None:
        if kind == "row":
            self.row += 1
            return
        if kind == "comma":
            self.gap = self.last in ("key", "comma")
            self.last, self.last_row = kind, self.row
            self.row += len(text) - 1
            return
        if kind == "word" and text[0].isalpha() and self._starts_statement(text):
            self._statement(text)
            kind = "control"
        elif kind == "word":
            self._value(text)
        elif kind == "quoted":
            self._value(text[1:-1])
        elif kind == "key":
            self._key(text)
        elif kind == "stray":
            raise self._stray(text)
        else:
            if kind == "comment" and self.statements and self.last_row == self.row:
                self.statements[-1].comments.append(text.strip("; \t"))
            self.row += text.count("\n")
            return
        self.last, self.last_row = kind, self.row

    def finish(self) -> tuple[list[Statement], list[str]]:
        if self.last in ("comma", "key"):
            raise NetdbError(
                f"{self.name}:{self.last_row}: the file ends with {'a comma' if self.last == 'comma' else '='}, "
                "so it may be cut off.",
                "Copy the file again. If nothing is missing, end the last row with a value.",
            )
        notes = [
            f"{self.name}:{rows[0]}: {what}" + (f" Likewise rows {some(rows[1:])}." if rows[1:] else "")
            for rows, what in (
                (self.missing_commas, "the row ends with no comma, but the next was read as part of its statement."),
                (self.spare_commas, "the statement ends with a comma. Check that nothing is missing after it."),
            )
            if rows
        ]
        return self.statements, notes

    def _starts_statement(self, word: str) -> bool:
        if self.row == self.last_row:
            return False
        return self.last != "key" or word.upper() in self.control_words

    def _statement(self, word: str) -> None:
        if word.upper() not in self.control_words:
            raise NetdbError(
                f"{self.name}:{self.row}: {shown(word)} is not a statement that netdb reads.",
                f"This file may hold {', '.join(self.control_words)}. "
                "Correct the word, move the statement to another file, or put ; before a comment.",
            )
        if self.last == "comma":
            self.spare_commas.append(self.last_row)
        self.statements.append(Statement(word.upper(), self.row))
        self.pair = None

    def _key(self, text: str) -> None:
        key = "".join(text[:-1].split()).upper()
        if not self.statements:
            raise NetdbError(
                f"{self.name}:{self.row}: {key}= comes before any statement.",
                f"Start the statement with one of {', '.join(self.control_words)}.",
            )
        self._check_continuation()
        self.pair = Pair(re.sub(r"\[0+(?=\d)", "[", key) if "[0" in key else key, self.row)
        self.statements[-1].pairs.append(self.pair)
        self.gap = False

    def _value(self, text: str) -> None:
        if self.pair is None:
            raise NetdbError(
                f"{self.name}:{self.row}: {shown(text)} follows no keyword.",
                'Write statements such as LINE NAME="7", MODE=1, N=101, 102. Put ; before a comment.',
            )
        if self.gap:
            raise NetdbError(
                f"{self.name}:{self.row}: {self.pair.key} has an empty value before {shown(text)}.",
                "Give the missing value, or take out the extra comma.",
            )
        self._check_continuation()
        self.pair.values.append(text)
        self.pair.rows.append(self.row)

    def _check_continuation(self) -> None:
        if self.row != self.last_row and self.last in ("word", "quoted"):
            self.missing_commas.append(self.last_row)

    def _stray(self, text: str) -> NetdbError:
        cause, fix = {
            "/*": ("a comment opens with /* and is never closed", "Close it with */."),
            "=": ("an = has no keyword before it", "Write KEYWORD=value, and put quotes around text that holds =."),
            '"': ("a quote is not closed on its row", 'Close it with ".'),
            "'": ("a quote is not closed on its row", "Close it with '."),
        }.get(text, ("a value starts with a curly quote", 'Use straight quotes (").'))
        return NetdbError(f"{self.name}:{self.row}: {cause}.", fix)
