"""The block diagram. Members in series lie side by side and trains above each other, so it needs no layout engine."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape
from typing import NamedTuple

from onstream.availability.diagram import Block, BlockDiagram
from onstream.views.figures import number, percent
from onstream.views.lettering import printable, shortened, width_of, wrapped
from onstream.views.parts import Cell, Drawing, Table, View

_WIDTH, _GAP, _LINE, _PAGE = 132, 22, 14, 800
_LETTERS = 19
_MOST_BLOCKS, _KEPT_BLOCKS = 60, 20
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
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(printable(text))}</text>'


def _leaves(blocks: Sequence[Block], within: str = "") -> Iterator[tuple[Block, str]]:
    for block in blocks:
        if block.members:
            yield from _leaves(block.members, block.name if block.kind == "train" else within)
        else:
            yield block, within


def _note_lines(note: str) -> list[str]:
    """A note breaks at its commas, so that a count stays with its word."""
    lines: list[str] = []
    for phrase in filter(None, note.split(", ")):
        if lines and len(lines[-1]) + len(phrase) < _LETTERS + 2:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return lines


def _folded(blocks: Sequence[Block], kept: set[str]) -> tuple[Block, ...]:
    """Each run of blocks that holds none of the kept stages becomes one block."""
    folded: list[Block] = []
    for keep, neighbours in itertools.groupby(blocks, lambda b: any(leaf.name in kept for leaf, _ in _leaves([b]))):
        run = list(neighbours)
        leaves = [leaf for leaf, _ in _leaves(run)]
        if keep or len(leaves) == 1:
            for block in run:
                trains = tuple(replace(train, members=_folded(train.members, kept)) for train in block.members)
                folded.append(replace(block, members=trains))
        else:
            folded.append(Block("run", f"{len(leaves)} stages", "", sum(leaf.lost_production for leaf in leaves)))
    return tuple(folded)


class _Drawer:
    def __init__(self, blocks: Sequence[Block]) -> None:
        losses = [block.lost_production for block, _ in _leaves(blocks)]
        self.total, self.worst = sum(losses), max(losses)

    def box(self, block: Block) -> _Shape:
        share = block.lost_production / self.total if self.total else 0.0
        lines = [(line, 'font-weight="bold"') for line in wrapped(shortened(block.name, 100), _LETTERS - 1)]
        lines += [(line, 'font-size="11"') for line in _note_lines(block.note)]
        if block.kind != "tank" and self.total:
            lines.append((f"{'under 0.1%' if 0 < share < 1e-3 else f'{share:.1%}'} of the loss", 'font-size="11"'))
        half = (_LINE * len(lines) + 12) / 2
        shade = _SHADES[round(4 * min(block.lost_production / self.worst, 1) ** 0.5) if self.worst else 0]
        fill, corner = {"tank": ("#deebf7", 18), "run": ("#eef0f2", 3)}.get(block.kind, (shade, 3))
        outline = f'rx="{corner}" fill="{fill}" stroke="#5b6670"'
        svg = f'<rect y="{-half:g}" width="{_WIDTH}" height="{2 * half:g}" {outline}/>'
        for row, (line, style) in enumerate(lines):
            svg += _text(_WIDTH / 2, -half + 17 + _LINE * row, line, f'text-anchor="middle" {style}')
        return _Shape(_WIDTH, half, half, svg)

    def shape(self, block: Block) -> _Shape:
        return self.parallel(block) if block.kind == "group" else self.box(block)

    def series(self, shapes: Sequence[_Shape]) -> _Shape:
        x, svg = 0.0, ""
        for shape in shapes:
            wires = f'<path d="M{x:g},0h{_GAP / 2:g}m{shape.width:g},0h{_GAP / 2:g}" {_WIRE}/>'
            svg += wires + _at(x + _GAP / 2, 0, shape.svg)
            x += shape.width + _GAP
        return _Shape(x, max(shape.above for shape in shapes), max(shape.below for shape in shapes), svg)

    def parallel(self, group: Block) -> _Shape:
        trains = [self.series([self.shape(member) for member in train.members]) for train in group.members]
        labels = [f"{train.name}, {train.note}" for train in group.members]
        width = max(*(train.width for train in trains), *(5.8 * width_of(label) + _GAP for label in labels))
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
                way_back = f"v{line.below + 12:g}H6v{12 + following.above:g}"
                svg += f'<path d="M{6 + line.width:g},{y + line.above:g}{way_back}" {_WIRE}/>'
            y += line.above + line.below + 24
        width, height = max(line.width for line in lines) + 12, y - 20
        size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
        font = 'font-family="Liberation Sans, Arial, Helvetica, sans-serif" font-size="12" fill="#1a2229"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{svg}</svg>'


def _worst(blocks: Sequence[Block]) -> str:
    leaves = [leaf for leaf, _ in _leaves(blocks)]
    most = max(leaf.lost_production for leaf in leaves)
    names = [leaf.name for leaf in leaves if leaf.lost_production >= most * (1 - 1e-6)]
    return names[0] if len(names) == 1 else f"each of {len(names)} stages"


def block_drawing(blocks: Sequence[Block]) -> Drawing:
    drawer, leaves = _Drawer(blocks), sorted((leaf for leaf, _ in _leaves(blocks)), key=lambda b: -b.lost_production)
    title = f"The loss is greatest at {_worst(blocks)} (darker is worse)" if drawer.total else "No stage loses output"
    if len(leaves) > _MOST_BLOCKS:
        blocks = _folded(blocks, {leaf.name for leaf in leaves[:_KEPT_BLOCKS]})
        title += f". Grey blocks gather all but the worst {_KEPT_BLOCKS}"
    return Drawing(title, drawer.page(blocks))


def block_diagram_view(result: BlockDiagram) -> View:
    leaves = list(_leaves(result.blocks))
    finding = f"{result.name} loses no output."
    if result.lost_production:
        share = percent(max(leaf.lost_production for leaf, _ in leaves) / result.lost_production, decimals=0)
        loss = f"{percent(result.lost_production)} of its design output"
        finding = f"{result.name} loses {loss}, {share} of that at {_worst(result.blocks)}."
    rows: list[list[Cell]] = [
        [block.name, train, block.note, number(100 * block.lost_production)] for block, train in leaves
    ]
    table = Table(
        "Blocks, in order", ["Block", "Train", "Units", "Production lost (points)"], rows
    ).without_blank_columns()
    return View(
        f"{result.name}: block diagram",
        [finding],
        [block_drawing(result.blocks), table],
        result.method_detail,
        result.warnings,
    )
