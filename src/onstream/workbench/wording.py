"""The page's words for the keys of a file and the flags of a command."""

import re
from dataclasses import replace

from onstream.study.catalogue import KEYS_OF_FLAGS, QUESTIONS
from onstream.views.figures import capital
from onstream.views.history.draft import HOW_TO_SAVE
from onstream.views.parts import Table, View

_LABELS = {
    "mtbf": "MTBF",
    "mttr": "MTTR",
    "sd": "Standard deviation",
    "set": "Changes by key",
    "map": "Columns",
    "since": "From",
    "dates": "Order of dates",
    "unit": "Unit of time",
    "where": "Keep rows where",
}
_SETTINGS = {key for question in QUESTIONS.values() for key in question.entry.model_fields}
_SETTINGS |= {"weeks", "plant", "ratings", "budget"}  # keys of an analysis's own file
_PHRASES = {
    "use --external CAUSE or --planned CAUSE": "mark each such cause as planned or external",
    "Add ratings: FILE, or write a workbook to fill in with --blank ratings.xlsx": "Start a table of ratings",
    HOW_TO_SAVE: "Make the plant, and then check it.",
    "(-o FILE.xlsx)": '("Download as Excel")',
    "-o FILE.dot writes": "On the command line, -o FILE.dot writes",
    ", or start with onstream new": ", or start from an example",
}
_FLAG = re.compile(
    r"(?:\b(?:a|More) )?(?<![\w\"-])--(?P<flag>[a-z][a-z-]*)"
    r"(?: (?:ROLE=HEADER|CAUSE|(?P<role>\w+)=HEADER|"
    r'(?P<value>"[^"]*"|\d+%?|(?:simulation|blocks|states|prism|point|comma|equipment|dmy|min|h)\b)))?'
)
EXAMPLE_NAMES = {
    "crews": "such as fitters",
    "set": "such as Pump.mttr",
    "vary": "such as Pump.mttr",
    "range": "such as Pump.mttr",
    "map": "a role, such as equipment",
}
CHOICES = {"dmy": "dmy: day first", "mdy": "mdy: month first", "ymd": "ymd: year first"}


def label_of(key: str) -> str:
    return _LABELS.get(key) or capital(key.replace("_", " "))


def _key_of(found: re.Match[str]) -> str:
    return KEYS_OF_FLAGS.get(found["flag"], found["flag"].replace("-", "_"))


def keys_named(message: str) -> list[str]:
    """The settings that a message names by their flags."""
    return [_key_of(found) for found in _FLAG.finditer(message)]


def without_flags(message: str) -> str:
    def setting(found: re.Match[str]) -> str:
        if _key_of(found) not in _SETTINGS:
            return found[0]
        starts_sentence = not found.start() or message[: found.start()].endswith(". ")
        detail = f" for {found['role']}" if found["role"] else f" = {found['value']}" if found["value"] else ""
        return f'{"The" if starts_sentence else "the"} setting "{label_of(_key_of(found))}"{detail}'

    for phrase, plain in _PHRASES.items():
        message = message.replace(phrase, plain)
    return _FLAG.sub(setting, message)


def as_sentence(cause: str) -> str:
    """The cause of an error, which may start with a key, when it stands without its place."""
    first, space, rest = cause.partition(" ")
    return f"{label_of(first.rpartition('.')[2]) if rest.startswith('of ') else capital(first)}{space}{rest}"


def for_the_page(view: View) -> View:
    """The view, with advice that names the page's settings and not a command's flags."""
    return replace(
        view,
        finding=[without_flags(line) for line in view.finding],
        warnings=[without_flags(warning) for warning in view.warnings],
        method=without_flags(view.method),
        parts=[
            replace(part, note=without_flags(part.note)) if isinstance(part, Table) else part for part in view.parts
        ],
        chapters=[for_the_page(chapter) for chapter in view.chapters],
    )
