"""The keys of each analysis in a study file. They are its command's flags, and the fields of its form."""

from typing import Annotated, Any

from onstream.inputs import quantities
from onstream.inputs.document import items_at, place_of
from onstream.inputs.job import FileName
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import REQUIRED, UNREAD, WRITTEN, Kind, Name, Positive, Spec, bounded, key, one_of, scalar


def _texts(node: Any, _: Scope) -> list[str]:
    items = items_at([node], place_of(node)) if isinstance(node, str) else node
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ValueError("one text, or a list of texts, is needed here.")
    return [item for item in items if item]


Text = Annotated[str, scalar(lambda text, _: text)]
Texts = Annotated[list[str], Kind(_texts, {"type": "array", "items": {"type": "string"}})]
FileNames = Annotated[list[str], Kind(_texts, {"type": "array", "items": {"type": "string"}, "format": "file"})]
Whole = Annotated[int, bounded(quantities.count)]
Changes = dict[str, Annotated[Any, Kind(UNREAD.read, WRITTEN)]]
MeasureName = Annotated[str, one_of("availability", "production", "full_capacity", "meets_demand")]
YesOrNo = Annotated[
    bool, Kind(lambda node, scope: one_of("yes", "no").read(node, scope) == "yes", {"enum": ["yes", "no"]})
]


class Entry(Spec):
    run: Text = key("The analysis, named as its command is.", REQUIRED)
    file: FileName = key("Its input.", REQUIRED)
    title: Name | None = key("Of its chapter in the report.")


class JobEntry(Entry):
    set: Changes = key("Changes by key, made to the file for this analysis alone.", {})


class TableKeys(Entry):
    sheet: Text | None = key("The sheet of a workbook.")
    where: Texts = key("Keep only the rows that meet HEADER=VALUE or HEADER!=VALUE.", [])
    map: dict[str, Text] = key("The header of each role, where it is not recognised.", {})


class PlantEntry(JobEntry, TableKeys):
    model_fields = JobEntry.model_fields | TableKeys.model_fields

    horizon: Text | None = key("Simulate this long from all new, not the long run.")
    runs: Whole | None = key("Histories to simulate. Default: until the precision is met.")
    precision: Text | None = key("Simulate until the losses are known to this share of themselves.")
    seed: Whole | None = key("Of the random numbers.")


class MethodKeys(PlantEntry):
    method: Annotated[str, one_of("auto", "closed-form", "markov", "simulation")] | None = key(
        "Default: the first that fits."
    )


class MeasureKeys(MethodKeys):
    measure: MeasureName | None = key("What is to be raised. Default: availability.")
    demand: Text | None = key("A demand, such as 80% of full output.")


class SolveEntry(MeasureKeys):
    at: Texts = key("Times from all new, such as 8 h, 2 d.", [])


class SimulateEntry(PlantEntry):
    measure: MeasureName | None = key("What is to be raised. Default: availability.")
    demand: Text | None = key("A demand, such as 80% of full output.")
    at: Texts = key("Times from all new, such as 8 h, 2 d.", [])


class SweepEntry(MeasureKeys):
    vary: dict[str, Text] = key("One or two keys, each with a,b,c or low..high. Default: every stage's rates.", {})
    range: dict[str, Text] = key("Without vary: low..high for single rates.", {})
    span: Text | None = key("Without vary: how far the other rates go either way. Default: 50%.")
    points: Whole | None = key("Values in a range. Default: 5.")


class TargetEntry(MethodKeys):
    availability: Text | None = key("The target, such as 93%.")
    production: Text | None = key("Or a target for mean output.")


class CompareEntry(MeasureKeys):
    against: FileNames = key("Other plant files.", [])
    scenarios: dict[str, Changes] = key("Cases made from the first plant: a name, and its changes by key.", {})


class DiagramEntry(PlantEntry):
    kind: Annotated[str, one_of("blocks", "states", "equations", "prism")] | None = key("Default: blocks.")


class LogEntry(TableKeys):
    since: Text | None = key("The window's start, like 2024-01-01. Default: the first stop.")
    until: Text | None = key("The window's end. Default: the last stop's.")
    failure: Texts = key("Causes that are failures; unnamed ones are then external.", [])
    planned: Texts = key("Causes that are planned work.", [])
    external: Texts = key("Causes that lie outside the equipment.", [])
    renews: Texts = key("Planned work that makes the equipment as new.", [])
    dates: Annotated[str, one_of("dmy", "mdy", "ymd")] | None = key("Where the dates do not show their order.")
    decimal: Annotated[str, one_of("point", "comma")] | None = key("Where the numbers do not show their mark.")
    unit: Text | None = key("Of durations whose header has none, such as min.")
    timezone: Text | None = key("Such as Europe/Berlin, to allow for daylight saving.")
    capacity: Positive | None = key("The rating against which a lost capacity counts.")


class FitEntry(LogEntry):
    by: Text | None = key("Fit each value of this column, or of equipment or cause.")
    of: Annotated[str, one_of("lives", "repairs")] | None = key("Default: lives.")
    shape: Positive | None = key("A Weibull shape to take as known, for bounds.")
    prior: Text | None = key("A mean from elsewhere, for the data to update.")
    prior_weight: Positive | None = key("How many failures the prior is worth.")


class TrendEntry(LogEntry):
    ahead: Text | None = key("How far to forecast. Default: a quarter of the past.")
    gaps: YesOrNo | None = key("Whether the times are between failures, and not ages.")


class DraftEntry(LogEntry):
    mttr: Text | None = key("The repair time of equipment that has none in the log.")
