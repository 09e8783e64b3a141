"""A view as one HTML page, which needs no script and no network."""

import itertools
import re
from importlib import resources

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from onstream.inputs.errors import InputError
from onstream.render.pictures import svg_of, with_own_ids
from onstream.version import VERSION
from onstream.views.figures import capital
from onstream.views.parts import Listing, Picture, Table, View

_MOST_ROWS = 300


def _unbroken(text: object) -> str:
    """So that a line never ends between a currency and its amount."""
    return re.sub(r"(\b(?:Rs|[A-Z]{3})|[£$€₹¥]) (?=\d)", "\\1\u00a0", str(text))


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
