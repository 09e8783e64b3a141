"""The fishbone diagram of the causes, and the heat map of their ratings."""

from collections.abc import Sequence
from html import escape

from onstream.risk.results import Cause, CauseRanking
from onstream.views.lettering import printable, room_for, shortened, width_of, wrapped
from onstream.views.parts import Drawing

_INK, _GREY, _RED = "#1a2229", "#5b6670", "#b34700"
_SHADES = ("#fff5eb", "#fee6ce", "#fdd0a2", "#fdae6b", "#fd8d3c", "#f16913", "#a63603")  # ColorBrewer's oranges
_LETTER, _LINE = 6.6, 15  # in pixels
_MOST_ROWS, _MOST_BONES, _MOST_ON_A_BONE = 30, 8, 8
_BONE_LETTERS, _SLANT = 26, 40


def label_of(cause: Cause) -> str:
    return f"{cause.name} ({cause.description})" if cause.description else cause.name


def _pixels(text: str) -> float:
    return _LETTER * room_for(text)


def _lines(text: str, letters: int) -> list[str]:
    """Wrapped to the room that so many small letters take."""
    return wrapped(text, round(letters * width_of(text) / (room_for(text) or 1)))


def _text(x: float, y: float, text: str, anchor: str = "start", colour: str = _INK, bold: bool = False) -> str:
    style = f'text-anchor="{anchor}" fill="{colour}"' + ' font-weight="bold"' * bold
    return f'<text x="{x:g}" y="{y:g}" {style}>{escape(printable(text))}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, width: float) -> str:
    return f'<path d="M{x1:g} {y1:g}L{x2:g} {y2:g}" stroke="{_GREY}" stroke-width="{width:g}"/>'


def _svg(width: float, height: float, body: Sequence[str]) -> str:
    size = f'width="{width:g}" height="{height:g}" viewBox="0 0 {width:g} {height:g}"'
    font = 'font-family="Liberation Sans, Arial, Helvetica, sans-serif" font-size="12"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{"".join(body)}</svg>'


def heat_map(result: CauseRanking) -> Drawing:
    causes, row_height = result.causes[:_MOST_ROWS], 22
    labels = [shortened(label_of(cause), 52) for cause in causes]
    headers = [[*wrapped(shortened(one.name, 26), 13), f"weight {one.weight:.0%}"] for one in result.criteria]
    pitch = max(88, round(max(_pixels(line) for lines in headers for line in lines)))
    left, top = max(map(_pixels, labels)) + 16, _LINE * max(map(len, headers)) + 6
    body = [_text(left - 8, top + row_height * row + 15, label, "end") for row, label in enumerate(labels)]
    for column, (criterion, lines) in enumerate(zip(result.criteria, headers, strict=True)):
        x = left + pitch * column
        for up, line in enumerate(reversed(lines)):
            body.append(_text(x + pitch / 2, top - 7 - _LINE * up, line, "middle", _INK if up else _GREY))
        for row, cause in enumerate(causes):
            rating, y = cause.ratings[criterion.name], top + row_height * row
            shade = _SHADES[round(rating * (len(_SHADES) - 1))]
            body.append(f'<rect x="{x:g}" y="{y:g}" width="{pitch - 2}" height="{row_height - 2}" fill="{shade}"/>')
            body.append(
                _text(x + pitch / 2, y + 15, f"{rating:.2f}", "middle", "white" if shade == _SHADES[-1] else _INK)
            )
    bottom, key = top + row_height * len(causes) + 16, "The group's ratings, from 0 (least risk) to 1 (most)."
    if len(causes) < len(result.causes):
        key += f" These are the first {len(causes)} of {len(result.causes):,} causes."
    body.append(_text(5, bottom, key, colour=_GREY))
    first = causes[0]
    worst = max(result.criteria, key=lambda criterion: criterion.weight * first.ratings[criterion.name])
    width = max(left + pitch * len(headers), _LETTER * len(key))
    return Drawing(f"The largest part of the score of {first.name} is {worst.name}", _svg(width, bottom + 6, body))


def fishbone(result: CauseRanking) -> Drawing:
    """Bones stand in pairs above and below the spine, with the riskiest nearest the head."""
    groups = _by_component(result.causes)
    bones = [(_lines(shortened(name, 48), _BONE_LETTERS), _twigs(causes)) for name, causes in groups.items()]
    reaches = [
        max((sum(_LINE * len(lines) + 8 for lines, _ in twigs) + 22 for _, twigs in bones[side::2]), default=0)
        for side in (0, 1)
    ]
    head = _lines(shortened(result.name, 60), 14)
    head_height, pitch = _LINE * len(head) + 20, _LETTER * _BONE_LETTERS + 20
    spine, neck = reaches[0] + 2 * _LINE + 10, pitch * ((len(bones) + 1) // 2) + _SLANT + 24
    body = [_line(8, spine, neck, spine, 3)]
    box = f'x="{neck:g}" y="{spine - head_height / 2:g}" width="116" height="{head_height}" rx="8"'
    body.append(f'<rect {box} fill="{_SHADES[1]}" stroke="{_GREY}"/>')
    for row, line in enumerate(head):
        body.append(_text(neck + 58, spine - head_height / 2 + 22 + _LINE * row, line, "middle", bold=True))
    for index, (name, twigs) in enumerate(bones):
        body += _bone(neck - 20 - pitch * (index // 2), spine, reaches[index % 2], index % 2 == 0, name, twigs)
    bottom = spine + max(reaches[1] + 2 * _LINE, head_height / 2) + 24
    body.append(_text(5, bottom, "Each cause has its rank. High risks are in bold.", colour=_GREY))
    first = result.causes[0]
    title = f"{first.component} has the cause that ranks first" if first.component else "The causes, in order of risk"
    return Drawing(title, _svg(neck + 122, bottom + 6, body))


def _by_component(causes: Sequence[Cause]) -> dict[str, list[Cause]]:
    groups: dict[str, list[Cause]] = {}
    spellings: dict[str, str] = {}
    for cause in causes:
        name = spellings.setdefault(cause.component.casefold(), cause.component or "No component given")
        groups.setdefault(name, []).append(cause)
    if len(groups) <= _MOST_BONES:
        return groups
    names = list(groups)
    rest = [cause for name in names[_MOST_BONES - 1 :] for cause in groups.pop(name)]
    return groups | {f"{len(names) - len(groups):,} other components": sorted(rest, key=lambda cause: cause.rank)}


def _twigs(causes: list[Cause]) -> list[tuple[list[str], bool]]:
    """The lines of each label, and whether it is a high risk."""
    twigs = [
        (_lines(shortened(f"{cause.rank}. {label_of(cause)}", 70), _BONE_LETTERS), cause.advice.risk == "high")
        for cause in causes[:_MOST_ON_A_BONE]
    ]
    if len(causes) > len(twigs):
        twigs.append(([f"and {len(causes) - len(twigs):,} more"], False))
    return twigs


def _bone(
    root: float, spine: float, reach: float, above: bool, name: list[str], twigs: list[tuple[list[str], bool]]
) -> list[str]:
    tip = spine - reach if above else spine + reach
    body = [_line(root, spine, root - _SLANT, tip, 1.6)]
    first_line = tip - 6 - _LINE * (len(name) - 1) if above else tip + _LINE
    body += [_text(root - _SLANT + 12, first_line + _LINE * n, line, "end", bold=True) for n, line in enumerate(name)]
    y = min(tip, spine) + 10
    for lines, is_high in twigs:
        under = y + _LINE * len(lines) + 3
        joint, right = (root - _SLANT * abs(at - spine) / reach for at in (under, y if above else under))
        for row, line in enumerate(lines, 1):
            body.append(_text(right - 6, y + _LINE * row - 2, line, "end", _RED if is_high else _INK, is_high))
        body.append(_line(right - 6 - 0.85 * max(map(_pixels, lines)), under, joint, under, 0.7))
        y = under + 5
    return body
