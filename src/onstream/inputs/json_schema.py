"""The JSON Schema of a file, from the classes that read it."""

import inspect
from typing import Annotated, Any, get_args, get_origin

from onstream.inputs.schema import Spec, types_of

Schema = dict[str, Any]


def schema_of(model: type[Spec], title: str) -> Schema:
    definitions: Schema = {}
    top = _block(model, definitions)
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": title, **top, "$defs": definitions}


def _block(model: type[Spec], definitions: Schema) -> Schema:
    types = types_of(model)
    properties = {
        name: {"description": declared.description, **_value(types[name], definitions)}
        for name, declared in model.model_fields.items()
    }
    schema: Schema = {"type": "object", "properties": properties, "additionalProperties": False}
    if model.required:
        schema["required"] = model.required
    if model.short_form:
        schema = {"anyOf": [_value(types[model.short_form], definitions), schema]}
    return {"description": inspect.cleandoc(model.__doc__), **schema} if model.__doc__ else schema


def _value(hint: Any, definitions: Schema) -> Schema:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is None:
        name = hint.__name__.removesuffix("Spec")
        if name not in definitions:
            definitions[name] = {}  # a train holds groups, which hold trains
            definitions[name] = _block(hint, definitions)
        return {"$ref": f"#/$defs/{name}"}
    if origin is Annotated:
        return dict(arguments[-1].schema or _value(arguments[0], definitions))
    if origin is list:
        return {"type": "array", "items": _value(arguments[0], definitions)}
    if origin is dict:
        return {"type": "object", "additionalProperties": _value(arguments[1], definitions)}
    choices = [_value(argument, definitions) for argument in arguments if argument is not type(None)]
    return choices[0] if len(choices) == 1 else {"anyOf": choices}
