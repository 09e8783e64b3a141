"""A view as one HTML page, which needs no script and no network."""

import itertools
import re
from importlib import resources

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup, escape

from onstream.inputs.errors import InputError
from onstream.render.pictures import svg_of, with_own_ids
from onstream.version import VERSION
from onstream.views.figures import capital
from onstream.views.lettering import unbroken
from onstream.views.parts import Listing, Picture, Table, View

_MOST_ROWS = 300


def _unbroken(text: object) -> Markup:
    """So that a line ends neither inside an amount nor after the dashes of a flag."""
    html = str(escape(unbroken(str(text))))
    return Markup(re.sub(r"(?<![\w-])--[a-z][-a-z]*", r'<span class="flag">\g<0></span>', html))


def _is_narrow(table: Table) -> bool:
    """Such tables stand side by side, and are never split between pages."""
    small = len(table.rows) < 16 and len(table.headers) < 4 and not table.note
    return small and all(len(str(cell)) < 60 for row in table.rows for cell in row)


def _is_broad(chapter: View) -> bool:
    """Such a chapter is printed across the sheet."""
    return any(isinstance(part, Table) and len(part.headers) > 12 for part in chapter.parts)


def as_html(view: View, whole_page: bool = True) -> str:
    numbers = itertools.count()

    def picture(part: Picture) -> Markup:
        try:
            return Markup(with_own_ids(svg_of(part), next(numbers)))
        except InputError as missing:
            return Markup("<p>{}</p>").format(capital(str(missing)))

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["unbroken"] = _unbroken
    environment.tests |= {
        "table": lambda part: isinstance(part, Table),
        "narrow": _is_narrow,
        "broad": _is_broad,
        "listing": lambda part: isinstance(part, Listing),
    }
    files = resources.files("onstream.render")
    template = environment.from_string((files / "page.html").read_text("utf-8"))
    style = Markup((files / "page.css").read_text("utf-8"))
    return template.render(
        view=view,
        whole_page=whole_page,
        style=style,
        picture=picture,
        most_rows=_MOST_ROWS,
        version=VERSION,
    )
