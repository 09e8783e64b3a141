"""A form for any file, made from its JSON Schema. It edits the values in place, and all of them are text."""

from collections.abc import Callable
from typing import Any

from nicegui import ui

from onstream.inputs.flags import split_outside_brackets
from onstream.views.figures import capital
from onstream.workbench import shapes
from onstream.workbench.shapes import Schema
from onstream.workbench.widgets import small_button

Path = tuple[str | int, ...]
_FEW_KEYS = 6  # a block with no more than these shows them all
_USUAL = ("name", "units", "running", "capacity", "stages", "crews", "storage")
_LAW_KEYS = {"mtbf": ("failure_rate", "failure", "modes"), "mttr": ("repair_rate", "repair", "modes")}
_WORDS = {"mtbf": "MTBF", "mttr": "MTTR", "set": "Changes by key", "map": "Columns", "since": "From"}
_OPEN_ITEMS = 1


def label_of(key: str) -> str:
    return _WORDS.get(key) or capital(key.replace("_", " "))


class Form:
    def __init__(
        self,
        schema: Schema,
        values: dict[str, Any],
        changed: Callable[[], object],
        files: list[str],
        hidden: tuple[str, ...] = (),
    ) -> None:
        self.definitions, self.changed, self.files, self.hidden = (
            schema.get("$defs", {}),
            changed,
            files,
            ("format", *hidden),
        )
        self.fields: dict[Path, Any] = {}  # an input, or the label for a block's own errors
        self.folds: dict[Path, ui.expansion] = {}
        self.marked: Any = None
        with ui.element("div").classes("form"):
            self.block(shapes.fitting(schema, values, self.definitions), values, ())

    def show_error(self, path: Path | None, message: str = "") -> None:
        """At the field, or at the nearest block that holds it. No path clears the error."""
        if self.marked is not None and not self.marked.is_deleted:
            _mark(self.marked, "")
        self.marked = None
        for length in range(len(path) + 1) if path is not None else ():
            assert path is not None
            if (fold := self.folds.get(path[:length])) and not fold.is_deleted:
                fold.open()
            if (found := self.fields.get(path[:length])) is not None and not found.is_deleted:
                self.marked = found
        if self.marked is not None:
            _mark(self.marked, capital(message))

    def redrawn(self, draw: Callable[[Callable[[], None]], None], classes: str) -> None:
        """`draw` is given the call that draws it afresh, for use after a change of its structure."""
        box = ui.element("div").classes(classes)

        def again() -> None:
            box.clear()
            with box:
                draw(again)
            self.changed()

        with box:
            draw(again)

    def block(self, schema: Schema, values: dict[str, Any], path: Path) -> None:
        keys = {key: own for key, own in schema["properties"].items() if path or key not in self.hidden}
        required = schema.get("required", ())

        def is_usual(key: str) -> bool:
            if key in _LAW_KEYS:
                return not values.keys() & set(_LAW_KEYS[key]) and "name" in keys
            simple = shapes.kind_of(shapes.choices(keys[key], self.definitions)[0]) == "text"
            return (
                key in required
                or (key in _USUAL and "chain" not in values)
                or (simple and len(keys) <= _FEW_KEYS and not shapes.is_one_of(schema))
            )

        shown = [key for key in keys if key in values or is_usual(key)]
        shown += [key for key in values if key not in schema["properties"]]

        def draw(again: Callable[[], None]) -> None:
            self.fields[path] = ui.label().classes("wide problem").props("role=alert")
            nested = [
                key
                for key in shown
                if not isinstance(values.get(key, shapes.blank(keys.get(key, {}), self.definitions)), str)
            ]
            for key in sorted(shown, key=lambda key: (key in nested, key != "name")):
                self.value(
                    keys.get(key, {}),
                    values,
                    key,
                    (*path, key),
                    label_of(key),
                    again,
                    lambda key=key: shown.remove(key),
                )  # type: ignore[misc]

            def add(key: str) -> None:
                if shapes.is_one_of(schema):
                    values.clear()
                    shown.clear()
                shown.append(key)
                again()

            if others := {key: label_of(key) for key in keys if key not in shown}:
                label = "Choose a law" if shapes.is_one_of(schema) else "Add a setting"
                ui.select(others, label=label, on_change=lambda event: add(event.value)).props(
                    "dense outlined options-dense"
                ).classes("adder")

        self.redrawn(draw, "fields")

    def value(
        self,
        schema: Schema,
        holder: Any,
        key: Any,
        path: Path,
        label: str,
        again: Callable[[], None],
        forget: Callable[[], object] | None = None,
    ) -> None:
        """One value of a block or a list. A key with nothing in it is left out of the file."""
        options = shapes.choices(schema, self.definitions)
        value = holder[key] if isinstance(holder, list) or key in holder else shapes.blank(schema, self.definitions)
        own, hint = shapes.fitting(schema, value, self.definitions), schema.get("description", "")

        def put(new: Any) -> None:
            if new in ("", [], {}) and forget:
                holder.pop(key, None)
            else:
                holder[key] = new

        def switch(new: Any) -> None:
            holder[key] = new
            again()

        if isinstance(value, str) or shapes.is_short_list(own, value, self.definitions):
            field = self.text(own, value, label, hint, put, path)
            if other := next(
                (option for option in options if shapes.kind_of(option) != "text" and isinstance(value, str)), None
            ):
                with field.add_slot("append"):
                    small_button("tune", f"{label} in detail", lambda: switch(shapes.blank(other, self.definitions)))
            return
        with ui.element("fieldset").classes("wide"):
            with ui.element("legend"):
                ui.label(label)
                if any(shapes.kind_of(option) == "text" for option in options):
                    small_button("short_text", f"{label} as one value", lambda: switch(""))
                if forget:
                    small_button("close", f"Remove {label}", lambda: (holder.pop(key, None), forget(), again()))
            ui.label(hint).classes("hint")
            self.container(own, value, path, lambda: put(value))

    def container(self, schema: Schema, value: Any, path: Path, attach: Callable[[], object]) -> None:
        """`attach` puts a new, empty value into its holder, once something has been entered in it."""
        outer = self.changed
        inner = _copy_with(self, changed=lambda: (attach(), outer()))
        if isinstance(value, list):
            inner.items(schema.get("items", {}), value, path)
        elif "properties" in schema:
            inner.block(schema, value, path)
        else:
            inner.named(schema.get("additionalProperties") or {}, value, path)

    def text(self, schema: Schema, value: Any, label: str, hint: str, put: Callable[[Any], None], path: Path) -> Any:
        def edited(event: Any) -> None:
            text = (event.value or "").strip()
            put(split_outside_brackets(text, ",") if isinstance(value, list) else text)
            self.changed()

        options = self.files if schema.get("format") == "file" else schema.get("enum")
        field: Any
        if options:
            field = ui.select(
                list(dict.fromkeys([*options, *filter(None, [value])])),
                label=label,
                value=value or None,
                on_change=edited,
                clearable=True,
            )
        else:
            field = ui.input(
                label, value=", ".join(value) if isinstance(value, list) else value, on_change=edited
            ).props("debounce=200")
        field.props("dense outlined stack-label bottom-slots no-error-icon")
        field.props["hint"] = hint + " Put commas between them." * isinstance(value, list)
        if isinstance(value, list) or len(value) > 40:
            field.classes("wide")
        self.fields[path] = field
        return field

    def items(self, schema: Schema, items: list[Any], path: Path) -> None:
        opened = {id(item) for item in items if len(items) <= _OPEN_ITEMS}

        def draw(again: Callable[[], None]) -> None:
            def move(place: int, to: int | None) -> None:
                item = items.pop(place)
                items[to:to] = [] if to is None else [item]
                again()

            def add(option: Schema) -> None:
                items.append(shapes.new_item(option, self.definitions, items))
                opened.add(id(items[-1]))
                again()

            self.fields[path] = ui.label().classes("problem").props("role=alert")
            for place, item in enumerate(items):
                name = (item.get("name") if isinstance(item, dict) else None) or f"Item {place + 1}"
                with ui.element("div").classes("item"):
                    if isinstance(item, dict):
                        self.fold(
                            shapes.fitting(schema, item, self.definitions), item, (*path, place), str(name), opened
                        )
                    else:
                        self.value(schema, items, place, (*path, place), str(name), again)
                    if place:
                        small_button("arrow_upward", f"Move {name} up", lambda place=place: move(place, place - 1))
                    small_button("delete", f"Remove {name}", lambda place=place: move(place, None))
            with ui.row().classes("gap-1"):
                for option in shapes.choices(schema, self.definitions):
                    ui.button(f"Add {shapes.noun_of(option)}", on_click=lambda option=option: add(option)).props(
                        "flat dense no-caps icon=add"
                    )

        self.redrawn(draw, "items")

    def fold(self, schema: Schema, item: dict[str, Any], path: Path, name: str, opened: set[int]) -> None:
        """Its fields are made when it is first opened, so a long list stays light."""
        fold = self.folds[path] = ui.expansion(name).props("dense switch-toggle-side")

        def renamed() -> None:
            fold.text = str(item.get("name") or name)

        def toggled(is_open: bool) -> None:
            (opened.add if is_open else opened.discard)(id(item))
            if is_open and not fold.default_slot.children:
                with fold:
                    self.container(schema, item, path, renamed)

        fold.on_value_change(lambda event: toggled(event.value))
        fold.value = id(item) in opened

    def named(self, schema: Schema, values: dict[str, Any], path: Path) -> None:
        def draw(again: Callable[[], None]) -> None:
            def add() -> None:
                if (name := new_name.value.strip()) and name not in values:
                    values[name] = shapes.blank(schema, self.definitions)
                    again()

            self.fields[path] = ui.label().classes("problem").props("role=alert")
            for name in list(values):
                with ui.element("div").classes("item"):
                    self.value(schema | {"description": ""}, values, name, (*path, name), name, again)
                    small_button("delete", f"Remove {name}", lambda name=name: (values.pop(name), again()))
            with ui.row().classes("items-center gap-1"):
                new_name = (
                    ui.input(f"New name in {label_of(str(path[-1])).lower()}")
                    .props("dense outlined")
                    .on("keydown.enter", add)
                )
                ui.button("Add", on_click=add).props("flat dense no-caps icon=add")

        self.redrawn(draw, "items")


def _copy_with(form: Form, changed: Callable[[], object]) -> Form:
    """The same form, with more to do on each change in one part of it."""
    part = Form.__new__(Form)
    part.__dict__ |= vars(form) | {"changed": changed}
    return part


def _mark(field: Any, message: str) -> None:
    if isinstance(field, ui.label):
        field.text = message
    else:
        field.props["error"], field.props["error-message"] = bool(message), message
        field.update()
