"""The block diagram. Members in series lie side by side and trains above each other, so it needs no layout engine."""

import textwrap
from collections.abc import Iterator, Sequence
from html import escape
from typing import NamedTuple

from onstream.availability.diagram import Block, BlockDiagram
from onstream.views.figures import number, percent
from onstream.views.parts import Cell, Drawing, Table, View

_WIDTH, _GAP, _LINE, _PAGE = 132, 22, 14, 800
_LETTERS = 19
_SHADES = ("#ffffff", "#feedde", "#fdd0a2", "#fdae6b", "#fd8d3c")  # ColorBrewer's oranges
_WIRE = 'fill="none" stroke="#5b6670" stroke-width="1.3"'


class _Shape(NamedTuple):
    width: float
    above: float  # of the line that runs through it
    below: float
    svg: str  # with that line's left end at the origin


def _at(x: float, y: float, svg: str) -> str:
    return f'<g transform="translate({x:g},{y:g})">{svg}</g>'


def _text(x: float, y: float, text: str, style: str = "") -> str:
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(text)}</text>'


def _leaves(blocks: Sequence[Block], within: str = "") -> Iterator[tuple[Block, str]]:
    for block in blocks:
        if block.members:
            yield from _leaves(block.members, block.name if block.kind == "train" else within)
        else:
            yield block, within


class _Drawer:
    def __init__(self, blocks: Sequence[Block]) -> None:
        losses = [block.lost_production for block, _ in _leaves(blocks)]
        self.total, self.worst = sum(losses), max(losses)

    def box(self, block: Block) -> _Shape:
        share = block.lost_production / self.total if self.total else 0.0
        lines = [(line, 'font-weight="bold"') for line in textwrap.wrap(block.name.replace("/", "/ "), _LETTERS - 1)]
        lines += [(line, 'font-size="11"') for line in textwrap.wrap(block.note, _LETTERS + 4)]
        if block.kind == "stage" and self.total:
            lines.append((f"{'under 0.1%' if 0 < share < 1e-3 else f'{share:.1%}'} of the loss", 'font-size="11"'))
        half = (_LINE * len(lines) + 12) / 2
        shade = _SHADES[round(4 * (block.lost_production / self.worst) ** 0.5) if self.worst else 0]
        fill, corner = ("#deebf7", 18) if block.kind == "tank" else (shade, 3)
        svg = (
            f'<rect y="{-half:g}" width="{_WIDTH}" height="{2 * half:g}" rx="{corner}" fill="{fill}" stroke="#5b6670"/>'
        )
        for row, (line, style) in enumerate(lines):
            svg += _text(_WIDTH / 2, -half + 17 + _LINE * row, line, f'text-anchor="middle" {style}')
        return _Shape(_WIDTH, half, half, svg)

    def shape(self, block: Block) -> _Shape:
        return self.parallel(block) if block.kind == "group" else self.box(block)

    def series(self, shapes: Sequence[_Shape]) -> _Shape:
        x, svg = 0.0, ""
        for shape in shapes:
            svg += f'<path d="M{x:g},0h{_GAP / 2:g}m{shape.width:g},0h{_GAP / 2:g}" {_WIRE}/>' + _at(
                x + _GAP / 2, 0, shape.svg
            )
            x += shape.width + _GAP
        return _Shape(x, max(shape.above for shape in shapes), max(shape.below for shape in shapes), svg)

    def parallel(self, group: Block) -> _Shape:
        trains = [self.series([self.shape(member) for member in train.members]) for train in group.members]
        labels = [f"{train.name}, {train.note}" for train in group.members]
        width = max(*(train.width for train in trains), *(5.8 * len(label) + _GAP for label in labels))
        y, levels, svg = 0.0, [], ""
        for train, label in zip(trains, labels, strict=True):
            svg += _text(_GAP / 2, y + 15, label, 'font-size="11" fill="#3d4750"')
            levels.append(y + 20 + train.above)
            svg += _at(0, levels[-1], f'{train.svg}<path d="M{train.width:g},0H{width:g}" {_WIRE}/>')
            y = levels[-1] + train.below + 4
        svg += f'<path d="M0,{levels[0]:g}V{levels[-1]:g}M{width:g},{levels[0]:g}V{levels[-1]:g}" {_WIRE}/>'
        middle = (levels[0] + levels[-1]) / 2
        return _Shape(width, middle, y - middle, _at(0, -middle, svg))

    def page(self, blocks: Sequence[Block]) -> str:
        """A long line wraps like text."""
        rows: list[list[_Shape]] = [[]]
        for shape in map(self.shape, blocks):
            if rows[-1] and sum(other.width + _GAP for other in rows[-1]) + shape.width + _GAP > _PAGE:
                rows.append([])
            rows[-1].append(shape)
        lines, y, svg = [self.series(row) for row in rows], 4.0, ""
        for line, following in zip(lines, [*lines[1:], None], strict=True):
            svg += _at(6, y + line.above, line.svg)
            if following:
                svg += f'<path d="M{6 + line.width:g},{y + line.above:g}v{line.below + 12:g}H6v{12 + following.above:g}" {_WIRE}/>'
            y += line.above + line.below + 24
        width, height = max(line.width for line in lines) + 12, y - 20
        size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
        font = 'font-family="Liberation Sans, Arial, Helvetica, sans-serif" font-size="12" fill="#1a2229"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{svg}</svg>'


def block_drawing(blocks: Sequence[Block]) -> Drawing:
    drawer = _Drawer(blocks)
    worst = max(_leaves(blocks), key=lambda leaf: leaf[0].lost_production)[0]
    title = (
        f"The darker a stage, the more output it loses: {worst.name} most" if drawer.total else "No stage loses output"
    )
    return Drawing(title, drawer.page(blocks))


def block_diagram_view(result: BlockDiagram) -> View:
    leaves = list(_leaves(result.blocks))
    worst = max(leaves, key=lambda leaf: leaf[0].lost_production)[0]
    finding = f"{result.name} loses {percent(result.lost_production)} of its design output"
    finding += (
        f", {worst.lost_production / result.lost_production:.0%} of that at {worst.name}."
        if worst.lost_production
        else "."
    )
    rows: list[list[Cell]] = [
        [block.name, train, block.note, number(100 * block.lost_production)] for block, train in leaves
    ]
    table = Table("Blocks, in order", ["Block", "Train", "Units", "Production lost (points)"], rows)
    return View(
        f"{result.name}: block diagram",
        [finding],
        [block_drawing(result.blocks), table],
        result.method_detail,
        result.warnings,
    )
