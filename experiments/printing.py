"""All that the command prints. A control character in a user's text is spelt out, so no terminal obeys it."""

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
    """Guards whatever is printed through it: lines, the cells of tables, and the progress bar."""

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        for segment in super().render(renderable, options):
            if segment.control or segment.text.isprintable():
                yield segment
            else:
                yield Segment(_spelt_out(segment.text), segment.style)


def complain(line: str) -> None:
    """An error or a note, on standard error."""
    print(printable(line), file=sys.stderr)


@contextlib.contextmanager
def libraries_guarded() -> Iterator[None]:
    """The same for logs and warnings: Hydra logs arguments, and matplotlib names letters that it lacks."""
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
    """Word by word, since the spaces and line ends are the layout."""
    return _WORD.sub(lambda word: printable(word[0]), text)
