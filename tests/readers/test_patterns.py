"""Before Python 3.11.5, and so on Debian 12, (?:...)*+ keeps what a failed last repeat had read. (?>...)*+ does not."""

import ast
import re

import pytest

from tests.manual import ROOT

MARKS = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]\\])*\]|\(\?>|\(|\)(?:(?:[*+?]|\{[\d,]+\})\+)?", re.DOTALL)


def repeats_a_plain_group_possessively(pattern):
    opened = []
    for mark in MARKS.findall(pattern):
        if mark.startswith("("):
            opened.append(mark)
        elif mark.startswith(")") and (opened.pop() if opened else "") != "(?>" and mark != ")":
            return True
    return False


def texts(path):
    nodes = [ast.parse(path.read_text())]
    while nodes:
        node = nodes.pop()
        if isinstance(node, ast.JoinedStr):
            yield "".join(part.value if isinstance(part, ast.Constant) else "x" for part in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            yield node.value if isinstance(node.value, str) else node.value.decode("latin-1")
        else:
            nodes += ast.iter_child_nodes(node)


@pytest.mark.parametrize(
    ("pattern", "unsafe"),
    [(r"(?:ab?c)*+", True), (r"(?>a(b)?+)*+", True), (r"(ab){1,2}+", True), (r"(?>a(?!b)[(])*+\)++", False)],
)
def test_the_unsafe_form_is_told_from_the_safe_one(pattern, unsafe):
    assert repeats_a_plain_group_possessively(pattern) == unsafe


def test_every_group_that_repeats_possessively_is_atomic():
    sources = [path for folder in ("netdb", "exporters", "docker") for path in (ROOT / folder).rglob("*.py")]
    unsafe = [(path.name, text) for path in sources for text in texts(path) if repeats_a_plain_group_possessively(text)]
    assert sources
    assert unsafe == []
