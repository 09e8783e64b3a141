"""Charts, drawings and graphs as SVG and PNG, made without a browser or a network."""

import re
from collections.abc import Sequence
from html import escape

from onstream.inputs.errors import InputError
from onstream.render.charts import FONT, vega_lite
from onstream.views.parts import Drawing, Graph, Picture

_MOST_PIXELS = 16_000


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
    text = f'<text x="5" y="18" font-family="{FONT}" font-size="14" font-weight="bold" fill="#1a2229">{escape(title)}</text>'
    return _canvas(max(width, 7.6 * len(title)), height + 34, f'{text}<g transform="translate(0,30)">{svg}</g>')


def with_own_ids(svg: str, number: int) -> str:
    """So that pictures in one document do not take each other's clip paths."""
    return re.sub(r"<[^<>]*>", lambda tag: re.sub(r'(\sid="|="url\(#)', rf"\1p{number}-", tag[0]), svg)


def stacked(pictures: Sequence[Picture]) -> str:
    width, height, body = 0.0, 0.0, ""
    for number, picture in enumerate(pictures):
        svg = with_own_ids(svg_of(picture), number)
        body += f'<g transform="translate(8,{height + 8:g})">{svg}</g>'
        width, height = max(width, _size(svg)[0] + 16), height + _size(svg)[1] + 16
    return _canvas(width, height, body)


def png_of(svg: str) -> bytes:
    import vl_convert

    return vl_convert.svg_to_png(svg, scale=min(2.0, _MOST_PIXELS / max(_size(svg))))
