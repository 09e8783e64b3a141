"""Reading a JSON Schema for what a form needs: which shape a value has, and what a new one looks like."""

from typing import Any

Schema = dict[str, Any]
_NOUNS = {"Group": "parallel trains", "Include": "another file"}
_STARTERS: dict[str, dict[str, Any]] = {  # so that the diagram shows at once, and has something to correct
    "Stage": {"mtbf": "1000 h", "mttr": "8 h"},
    "Tank": {"storage": "8 h"},
}


def choices(schema: Schema, definitions: Schema) -> list[Schema]:
    """Each shape that the schema allows, with its references followed."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return [option | {"title": name} for option in choices(definitions[name], definitions)]
    return (
        [option for part in schema["anyOf"] for option in choices(part, definitions)] if "anyOf" in schema else [schema]
    )


def kind_of(schema: Schema) -> str:
    return schema["type"] if schema.get("type") in ("object", "array") else "text"


def fitting(schema: Schema, value: Any, definitions: Schema) -> Schema:
    """The shape that suits the value best. A value that suits none is still shown, so that it can be mended."""
    kind = "object" if isinstance(value, dict) else "array" if isinstance(value, list) else "text"
    options = [option for option in choices(schema, definitions) if kind_of(option) == kind]
    if kind != "object":
        return options[0] if options else {}
    return max(options, key=lambda option: len(value.keys() & option.get("properties", {}).keys()), default={})


def blank(schema: Schema, definitions: Schema) -> Any:
    return {"object": {}, "array": [], "text": ""}[kind_of(choices(schema, definitions)[0])]


def is_one_of(schema: Schema) -> bool:
    """Whether the block takes just one of its keys, as a law does."""
    return schema.get("title") in ("Law", "Life")


def is_short_list(schema: Schema, value: Any, definitions: Schema) -> bool:
    """Whether a list can stand in one field, with commas between its items."""
    if not isinstance(value, list) or kind_of(choices(schema.get("items", {}), definitions)[0]) != "text":
        return False
    simple = all(isinstance(item, str) and item and "," not in item for item in value)
    return simple and (bool(value) or len(choices(schema.get("items", {}), definitions)) == 1)


def noun_of(schema: Schema) -> str:
    title = schema.get("title", "")
    return _NOUNS.get(title) or (
        title.lower() if kind_of(schema) == "object" and title else "row" if kind_of(schema) == "array" else "item"
    )


def new_item(schema: Schema, definitions: Schema, fellows: list[Any]) -> Any:
    if "name" not in schema.get("properties", {}):
        return blank(schema, definitions)
    title, taken = schema.get("title", "Item"), {item.get("name") for item in fellows if isinstance(item, dict)}
    name = next(name for number in range(len(fellows) + 1, 10**6) if (name := f"{title} {number}") not in taken)
    if title == "Group":
        return {"name": name, "parallel": [_train(f"{name}{letter}") for letter in "AB"]}
    if title == "Train":
        return _train(name)
    return {"name": name, **_STARTERS.get(title, {}), **({"include": ""} if title == "Include" else {})}


def _train(name: str) -> dict[str, Any]:
    return {"name": name, "stages": [{"name": f"{name} machine", **_STARTERS["Stage"]}]}
