"""Warnings, notes and progress, all on standard error."""

import logging
import shutil
import sys
import textwrap
import time

from onstream.views.lettering import unbroken

_QUIET_SECONDS = 1.5
_LOG_EVERY_SECONDS = 10.0


class Messages(logging.Handler):
    """On a terminal, progress is one line that is rewritten. Elsewhere it is a line now and then."""

    def __init__(self) -> None:
        super().__init__()
        self.live = sys.stderr.isatty()
        self.next_time = time.monotonic() + (_QUIET_SECONDS if self.live else _LOG_EVERY_SECONDS)
        self.drawn = 0
        self.said: set[str] = set()
        self.outer: logging.LogRecord | None = None

    def emit(self, record: logging.LogRecord) -> None:
        if not hasattr(record, "progress"):
            if record.levelno >= logging.INFO and record.getMessage() not in self.said:
                self.said.add(record.getMessage())
                self.say(record.getMessage())
            return
        if hasattr(record, "outer"):
            self.outer = record if record.progress < 1 else None
        if time.monotonic() >= self.next_time:
            shown = self.outer or record
            line = f"{shown.getMessage()}: {shown.__dict__['progress']:.0%}"
            self.clear()
            print(line, end="" if self.live else "\n", file=sys.stderr, flush=True)
            self.drawn = len(line) * self.live
            self.next_time = time.monotonic() + (0.1 if self.live else _LOG_EVERY_SECONDS)

    def clear(self) -> None:
        if self.drawn:
            print(f"\r{' ' * self.drawn}\r", end="", file=sys.stderr, flush=True)
            self.drawn = 0

    def say(self, text: str) -> None:
        self.clear()
        text = "".join(sign if sign.isprintable() else " " for sign in text)
        if self.live:  # a path stays whole, so that it can be copied
            width = max(shutil.get_terminal_size().columns - 1, 30)
            text = textwrap.fill(unbroken(text), width, break_long_words=False, break_on_hyphens=False)
        print(text.replace("\u00a0", " "), file=sys.stderr)

    def __enter__(self) -> "Messages":
        logging.getLogger("onstream").addHandler(self)
        logging.getLogger("onstream").setLevel(logging.DEBUG)
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()
        logging.getLogger("onstream").removeHandler(self)
