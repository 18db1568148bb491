"""Prints safely: control characters in a user's text are spelt out, so that no terminal obeys them."""

import contextlib
import logging
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any
from unittest.mock import patch

from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment

from shortsched.files.names import printable

_WORD = re.compile(r"[^ \n]+")


class PlainConsole(Console):
    """A console that spells out control characters in lines, in table cells and in the progress bar."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            if segment.control or segment.text.isprintable():
                yield segment
            else:
                yield Segment(_spelt_out(segment.text), segment.style)


def complain(line: str) -> None:
    """Print an error or a note on standard error."""
    print(printable(line), file=sys.stderr)


@contextlib.contextmanager
def libraries_guarded() -> Iterator[None]:
    """Spell out control characters in logs and warnings too, where Hydra and matplotlib quote users' text."""
    make_record, format_warning = logging.getLogRecordFactory(), warnings.formatwarning

    def plain_record(*arguments: Any, **keywords: Any) -> logging.LogRecord:
        record = make_record(*arguments, **keywords)
        record.msg, record.args = _spelt_out(record.getMessage()), None
        return record

    logging.setLogRecordFactory(plain_record)
    try:
        with patch.object(warnings, "formatwarning", lambda *parts: _spelt_out(format_warning(*parts))):
            yield
    finally:
        logging.setLogRecordFactory(make_record)


def _spelt_out(text: str) -> str:
    """Spell out the control characters of each word, and keep the spaces and line ends between words."""
    return _WORD.sub(lambda word: printable(word[0]), text)
