"""Reading a JSON Schema for what a form needs: which shape a value has, and what a new one looks like."""

import itertools
import re
from typing import Any

Schema = dict[str, Any]

_NOUNS = {
    "Group": "parallel trains",
    "Include": "another file",
    "Machines": "kind of machine",
    "LiveSteamHeater": "heater",
}
_STARTERS: dict[str, dict[str, Any]] = {  # so that the diagram shows at once, and has something to correct
    "Stage": {"mtbf": "1000 h", "mttr": "8 h"},
    "Mode": {"mtbf": "1000 h", "mttr": "8 h"},
    "Tank": {"storage": "8 h"},
}
_FAILURE_KEYS, _REPAIR_KEYS = ("mtbf", "failure_rate", "failure"), ("mttr", "repair_rate", "repair")
_LAW_NAMES = ("exponential", "weibull", "lognormal", "gamma", "normal", "triangular", "uniform", "fixed", "empirical")
_FEW_KEYS = 6  # a block with no more than these shows all its plain ones
# The keys that a block offers while they are still empty, by its title. The rest are under "Add a setting".
_USUAL = {
    "onstream plant": "name stages crews",
    "Stage": "name mtbf mttr units running capacity",
    "Unit": "name mtbf mttr capacity",
    "Mode": "mtbf mttr",
    "Option": "name cost yearly_cost set",
    "KnownLife": "mean sd data",
    "clean file": "name time_unit currency running_cost present_interval",
    "replace file": "name currency life planned breakdown present_interval",
    "inspect file": "name currency hidden_failure inspection present_interval",
    "stock file": "name currency demand lead_time cost holding_rate downtime_cost service_level present_stock",
    "fmea file": "name criteria scale ratings",
    "schedule file": "name weeks capacity max_shift closed",
    "allocate file": "name budget component_coefficient sales",
    "invest file": "name plant maximise budget",
    "staff file": "name currency wage present_size workload",
    "solve": "demand at",
    "simulate": "horizon runs",
    "sweep": "measure span vary",
    "target": "availability production",
    "compare": "against scenarios",
    "diagram": "kind",
    "log": "since until dates unit",
    "fit": "by of",
    "trend": "ahead",
    "draft": "mttr",
}


def kind_of(schema: Schema) -> str:
    return schema["type"] if schema.get("type") in ("object", "array") else "text"


def is_law(schema: Schema) -> bool:
    return schema.get("title") in ("Law", "Life")


def rivals_of(key: str, schema: Schema) -> tuple[str, ...]:
    """The keys of a block that cannot stand beside this one."""
    has_both_laws = {*_FAILURE_KEYS, *_REPAIR_KEYS} <= schema["properties"].keys()
    if has_both_laws and key == "modes":
        return (*_FAILURE_KEYS, *_REPAIR_KEYS)
    groups = (_FAILURE_KEYS, _REPAIR_KEYS) if has_both_laws else (_LAW_NAMES,)
    return tuple(other for group in groups if key in group for other in group if other != key)


def noun_of(schema: Schema) -> str:
    if kind_of(schema) != "object" or "title" not in schema:
        return "row" if kind_of(schema) == "array" else "item"
    return _NOUNS.get(schema["title"]) or re.sub("(?<=[a-z])(?=[A-Z])", " ", schema["title"]).lower()


class Shapes:
    def __init__(self, schema: Schema) -> None:
        self.definitions = schema.get("$defs", {})

    def choices(self, schema: Schema) -> list[Schema]:
        """Each shape that the schema allows, with its references followed."""
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return [option | {"title": name} for option in self.choices(self.definitions[name])]
        if "anyOf" in schema:
            return [option for part in schema["anyOf"] for option in self.choices(part)]
        return [schema]

    def fitting(self, schema: Schema, value: Any) -> Schema:
        """The shape that suits the value best. A value that suits none is still shown, so that it can be mended."""
        kind = "object" if isinstance(value, dict) else "array" if isinstance(value, list) else "text"
        options = [option for option in self.choices(schema) if kind_of(option) == kind]
        if kind != "object":
            return options[0] if options else {}
        return max(options, key=lambda option: len(value.keys() & option.get("properties", {}).keys()), default={})

    def blank(self, schema: Schema) -> Any:
        return {"object": {}, "array": [], "text": ""}[kind_of(self.choices(schema)[0])]

    def is_one_field(self, schema: Schema, value: Any) -> bool:
        """Whether the value is text, or a list that can be typed with commas between its items."""
        if not isinstance(value, list):
            return isinstance(value, str)
        kinds = [kind_of(option) for option in self.choices(self.fitting(schema, value).get("items", {}))]
        return kinds[0] == "text" and all(isinstance(item, str) and item and "," not in item for item in value)

    def offered(self, schema: Schema, values: dict[str, Any]) -> list[str]:
        """The keys of a block that have a field from the start."""
        keys, title = schema["properties"], schema.get("title", "")
        if title in _USUAL:
            usual = _USUAL[title].split()
        elif (len(keys) <= _FEW_KEYS and not is_law(schema)) or title.endswith(" file"):
            usual = [key for key in keys if self.blank(keys[key]) == ""]
        else:
            usual = []
        ruled_out = {rival for key in values for rival in rivals_of(key, schema)}
        if "chain" in values:
            ruled_out |= {"stages", "crews"}
        wanted = {*values, *schema.get("required", ()), *(key for key in usual if key not in ruled_out)}
        in_order = dict.fromkeys([*(key for key in usual if key in keys), *keys, *values])
        return [key for key in in_order if key in wanted]

    def new_item(self, schema: Schema, fellows: list[Any]) -> Any:
        if "name" not in schema.get("properties", {}):
            return self.blank(schema)
        title, taken = schema.get("title", "Item"), [item.get("name") for item in fellows if isinstance(item, dict)]
        names = (f"{title} {number}" for number in itertools.count(len(fellows) + 1))
        name = next(name for name in names if name not in taken)
        if title == "Group":
            return {"name": name, "parallel": [_train(f"{name}{letter}") for letter in "AB"]}
        if title == "Train":
            return _train(name)
        return {"name": name, **_STARTERS.get(title, {}), **({"include": ""} if title == "Include" else {})}


def _train(name: str) -> dict[str, Any]:
    return {"name": name, "stages": [{"name": f"{name} machine", **_STARTERS["Stage"]}]}
