"""Charts, drawings and graphs as SVG and PNG, made without a browser or a network."""

import re
from collections.abc import Sequence
from html import escape

from onstream.inputs.errors import InputError
from onstream.render.charts import FONT, vega_lite
from onstream.render.marks import title_of
from onstream.views.lettering import room_for, wrapped
from onstream.views.parts import Drawing, Graph, Picture

_MOST_PIXELS = 16_000
_SMALL_WIDTH, _TITLE_LETTER = 400.0, 7.6  # in pixels


def svg_of(picture: Picture) -> str:
    if isinstance(picture, Drawing):
        return _titled(picture.title, picture.svg)
    if isinstance(picture, Graph):
        return _titled(picture.title, _laid_out(picture.dot))
    import vl_convert

    return vl_convert.vegalite_to_svg(vega_lite(picture), allowed_base_urls=[])


def _laid_out(dot: str) -> str:
    try:
        import pygraphviz
    except ImportError:
        fix = 'Install it with pip install "onstream[graphs]", or write the graph with -o FILE.dot.'
        raise InputError(f"drawing a state diagram needs pygraphviz. {fix}") from None
    svg = pygraphviz.AGraph(string=dot).draw(format="svg", prog="dot").decode()
    return re.sub(r'(?<=\d)pt"', '"', svg[svg.index("<svg") :], count=2)


def _size(svg: str) -> tuple[float, float]:
    head = svg[: svg.index(">")]
    width, height = (float(re.findall(rf'\s{name}="([\d.e+]+)', head)[0]) for name in ("width", "height"))
    return width, height


def _canvas(width: float, height: float, body: str) -> str:
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}><rect width="100%" height="100%" fill="white"/>{body}</svg>'


def _titled(title: str, svg: str) -> str:
    width, height = _size(svg)
    lines = wrapped(title_of(title), max(84, int(width / _TITLE_LETTER)))
    style, top = f'font-family="{FONT}" font-size="14" font-weight="bold" fill="#1a2229"', 18 * len(lines) + 12
    text = "".join(f'<text x="5" y="{18 * n}" {style}>{escape(line)}</text>' for n, line in enumerate(lines, 1))
    width = max(width, _TITLE_LETTER * max(map(room_for, lines)) + 10)
    return _canvas(width, height + top + 4, f'{text}<g transform="translate(0,{top})">{svg}</g>')


def with_own_ids(svg: str, number: int) -> str:
    """So that pictures in one document do not take each other's clip paths."""
    return re.sub(r"<[^<>]*>", lambda tag: re.sub(r'(\sid="|="url\(#)', rf"\1p{number}-", tag[0]), svg)


def stacked(pictures: Sequence[Picture]) -> str:
    """One below the other, but small ones two abreast."""
    left, top, width, height, body = 0.0, 0.0, 0.0, 0.0, ""
    for number, picture in enumerate(pictures):
        svg, small = with_own_ids(svg_of(picture), number), getattr(picture, "small", False)
        if not (small and left):
            left, top = 0.0, height
        body += f'<g transform="translate({left + 8:g},{top + 8:g})">{svg}</g>'
        right, height = left + _size(svg)[0] + 16, max(height, top + _size(svg)[1] + 16)
        width, left = max(width, right), max(right, _SMALL_WIDTH) if small and not left else 0.0
    return _canvas(width, height, body)


def png_of(svg: str) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(svg, scale=min(2.0, _MOST_PIXELS / max(_size(svg))))
