"""What a view is made of."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Literal, TypeAlias


@dataclass(frozen=True)
class Figure:
    """A number, with its rounded text and its format for a spreadsheet."""

    value: float | datetime | None
    text: str
    format: str = "General"

    def __str__(self) -> str:
        return self.text


Cell: TypeAlias = str | Figure
Numbers: TypeAlias = Sequence[float]


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    brief: bool = True  # whether a terminal shows it

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, and so is set to the right."""
        return [
            header.endswith("interval") or any(isinstance(row[n], Figure) for row in self.rows[:300] if n < len(row))
            for n, header in enumerate(self.headers)
        ]

    def is_blank(self, column: int) -> bool:
        return bool(self.rows) and not any(str(row[column]) for row in self.rows if column < len(row))

    def without_blank_columns(self) -> "Table":
        kept = [n for n in range(len(self.headers)) if not self.is_blank(n)]
        return replace(
            self, headers=[self.headers[n] for n in kept], rows=[[row[n] for n in kept] for row in self.rows]
        )


@dataclass(frozen=True)
class Axis:
    title: str
    percent: bool = False
    log: bool = False
    zero: bool = False
    dates: bool = False  # the values are then hours from 1970
    ticks: Mapping[float, str] | None = None
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Series:
    """A band lies between `y` and `upper`. An empty name keeps a series out of the legend."""

    kind: Literal["line", "dashed", "steps", "points", "band"]
    name: str
    x: Numbers
    y: Numbers
    upper: Numbers = ()
    labels: Sequence[str] = ()


@dataclass(frozen=True)
class Guide:
    """A labelled line across a plot."""

    axis: Literal["x", "y"]
    value: float
    label: str


@dataclass(frozen=True)
class Plot:
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    guides: Sequence[Guide] = ()
    small: bool = False


@dataclass(frozen=True)
class Bars:
    """A bar for each label, stacked from the series."""

    title: str
    axis: Axis
    labels: Sequence[str]
    series: Mapping[str, Numbers]
    texts: Sequence[str] = ()
    intervals: Sequence[tuple[float, float]] = ()
    upright: bool = False


@dataclass(frozen=True)
class Tornado:
    """For each label, bars from `centre` to the results at its input's low and high values."""

    title: str
    axis: Axis
    labels: Sequence[str]
    centre: float
    at_low: Numbers
    at_high: Numbers
    sides: tuple[str, str] = ("Low end of range", "High end of range")


@dataclass(frozen=True)
class Contours:
    title: str
    x: Axis
    y: Axis
    xs: Numbers
    ys: Numbers
    shares: Sequence[Numbers]  # a row for each of `ys`
    here: tuple[float, float] | None = None
    small: bool = False


@dataclass(frozen=True)
class Timeline:
    title: str
    axis: Axis
    spans: Sequence[tuple[str, float, float, str]]  # row, start, end and kind


@dataclass(frozen=True)
class Drawing:
    title: str
    svg: str


@dataclass(frozen=True)
class Graph:
    title: str
    dot: str


@dataclass(frozen=True)
class Listing:
    title: str
    text: str


Chart: TypeAlias = Plot | Bars | Tornado | Contours | Timeline
Picture: TypeAlias = Chart | Drawing | Graph
Part: TypeAlias = Table | Listing | Picture


@dataclass(frozen=True)
class Action:
    """Something that an analysis advises, for the first page of a study."""

    text: str  # an order, such as "Clean the evaporator every 58 d, not every 90 d"
    gain: str  # in a few words
    sureness: str  # how sure it is, and why, in a few words
    cost: str = ""
    yearly_value: float | None = None  # money saved or earned, net of running costs
    currency: str = ""
    points: float | None = None  # of availability or production gained, as a share


@dataclass(frozen=True)
class View:
    title: str
    finding: Sequence[str]
    parts: Sequence[Part] = ()
    method: str = ""
    warnings: Sequence[str] = ()
    chapters: Sequence["View"] = ()
    files: Mapping[str, Callable[[], str]] = field(default_factory=dict)  # further outputs, by suffix
    failed: bool = False
    actions: Sequence[Action] = ()

    def walk(self) -> list["View"]:
        return [self, *(view for chapter in self.chapters for view in chapter.walk())]
