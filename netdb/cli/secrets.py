"""Keeps a password that was typed on the command line out of the log, the messages and the list of processes."""

import os
import re
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from pathlib import Path
from typing import Any, TextIO, cast

from netdb.urls import without_secrets

_SQL_PASSWORD = re.compile(r"(?is)(\bpassword\s+)(e'(?:[^'\\]|\\.|'')*'|'(?:[^']|'')*'|(\$\w*\$).*?\3)")


def for_the_log(arguments: list[str]) -> str:
    """The command, without its database."""
    words = [
        _shown(word)
        for before, word in zip(["", *arguments], arguments, strict=False)
        if "--db" not in (before, word.split("=")[0])
    ]
    return shlex.join(["netdb", *words]).encode(errors="replace").decode()


def hide_from_process_list(arguments: list[str]) -> None:
    """Any user of the machine can read a process's arguments, and `netdb serve` runs for months."""
    if (shown := [_shown(word) for word in arguments]) != arguments:
        os.environ["SPT_NOENV"] = "1"  # the title is no longer than it was, and needs no room from the environment
        from setproctitle import setproctitle

        setproctitle(" ".join(["netdb", *shown]).encode(errors="replace").decode())


@contextmanager
def hidden_from_messages(arguments: list[str]) -> Iterator[None]:
    """A URL in the wrong place is quoted back, as an extra argument or as the name of a file."""
    values = [_option_and_value(word)[1] for word in arguments]
    secret = {
        form: without_secrets(value)
        for value in values
        if without_secrets(value) != value
        for form in (value, repr(value)[1:-1], str(Path(value)))
    }
    with redirect_stderr(cast(TextIO, _Discreet(sys.stderr, secret)) if secret else sys.stderr):
        yield


class _Discreet:
    def __init__(self, stream: TextIO, replacements: dict[str, str]) -> None:
        self._stream, self._replacements = stream, replacements

    def write(self, text: str) -> int:
        for secret, shown in self._replacements.items():
            text = text.replace(secret, shown)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _shown(word: str) -> str:
    option, value = _option_and_value(word)
    return option + _SQL_PASSWORD.sub(r"\1'...'", without_secrets(value))


def _option_and_value(word: str) -> tuple[str, str]:
    option = re.match(r"--[\w-]+=", word)
    return (option[0], word[option.end() :]) if option else ("", word)
