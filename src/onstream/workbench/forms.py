"""A form for any file, made from its JSON Schema. It edits the values in place, and all of them are text."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

from nicegui import ui

from onstream.inputs.flags import split_outside_brackets
from onstream.workbench.fault import Fault
from onstream.workbench.shapes import Schema, Shapes, is_law, kind_of, noun_of, rivals_of
from onstream.workbench.widgets import add_button, focus, problem, small_button
from onstream.workbench.wording import CHOICES, EXAMPLE_NAMES, label_of

Path = tuple[str | int, ...]
Changed = Callable[[], object]
_FIRST_KEYS = ("file", "name", "stages", "life", "hidden_failure")
_LONG_TEXT = 30  # characters, past which a field takes a whole row


class Form:
    def __init__(
        self, schema: Schema, values: dict[str, Any], changed: Changed, files: list[str], hidden: tuple[str, ...] = ()
    ) -> None:
        self.shapes, self.files, self.hidden = Shapes(schema), files, ("format", *hidden)
        self.problems: dict[Path, ui.label] = {}  # where each field or block shows its error
        self.folds: dict[Path, ui.expansion] = {}
        with ui.element("div").classes("form"):
            self.top = _Block(self, self.shapes.fitting(schema, values), values, (), changed)

    def mark(self, fault: Fault | None, name: str) -> None:
        """Show a fault in the form of this name at its field, or at the nearest block that holds it."""
        self.problems = {path: label for path, label in self.problems.items() if not label.is_deleted}
        nearest, message = None, ""
        if fault and fault.path and fault.path[0] == name:
            nearest, message = self._reveal(fault.path[1:]), fault.message
        for label in self.problems.values():
            label.text = message if label is nearest else ""

    def _reveal(self, path: Path) -> ui.label | None:
        if path:
            self.top.offer(str(path[0]))
        nearest = None
        for length in range(len(path) + 1):
            if (fold := self.folds.get(path[:length])) and not fold.is_deleted:
                fold.open()
            nearest = self.problems.get(path[:length], nearest)
        return nearest


class _Part(ABC):
    """A block or a list. It is drawn afresh when something is added to it or taken from it."""

    layout = "items"
    adder: ui.element

    def __init__(self, form: Form, schema: Schema, values: Any, path: Path, changed: Changed) -> None:
        self.form, self.schema, self.values, self.path, self.changed = form, schema, values, path, changed
        self.shapes = form.shapes
        self.drawn: dict[str | int, ui.element] = {}
        self.box = self.adder = ui.element("div").classes(self.layout)
        self.prepare()
        self.redraw()

    def prepare(self) -> None:
        return

    @abstractmethod
    def draw(self) -> None: ...

    def redraw(self) -> None:
        self.drawn.clear()
        with self.box.clear():
            self.form.problems[self.path] = problem().classes("wide")
            self.draw()

    def restructured(self, focused: str | int | None = None) -> None:
        self.redraw()
        focus(self.adder if focused is None else self.drawn[focused])
        self.changed()

    def put(self, key: Any, value: Any) -> None:
        self.values[key] = value
        self.changed()

    def reshape(self, key: Any, value: Any) -> None:
        self.values[key] = value
        self.restructured(key)

    def child(self, schema: Schema, key: Any, value: Any, label: str, remove: Changed | None = None) -> None:
        if self.shapes.is_one_field(schema, value):
            self.field(schema, key, value, label)
            return
        with ui.element("fieldset").classes("wide"):
            with ui.element("legend"):
                ui.label(label)
                if any(kind_of(option) == "text" and "const" not in option for option in self.shapes.choices(schema)):
                    small_button("short_text", f"{label} as one value", partial(self.reshape, key, ""))
                if remove:
                    small_button("close", f"Remove {label}", remove)
            if not (hint := schema.get("description", "")).startswith("{"):  # the fields say as much
                ui.label(hint).classes("hint")
            self.drawn[key] = self.inner(schema, key, value, partial(self.put, key, value)).box

    def inner(self, schema: Schema, key: str | int, value: Any, changed: Changed) -> "_Part":
        own = self.shapes.fitting(schema, value)
        part = _List if isinstance(value, list) else _Block if "properties" in own else _Named
        return part(self.form, own, value, (*self.path, key), changed)

    def field(self, schema: Schema, key: Any, value: str | list[str], label: str) -> None:
        own, is_list = self.shapes.fitting(schema, value), isinstance(value, list)
        text = value if isinstance(value, str) else ", ".join(value)

        def edited(event: Any) -> None:
            typed = (event.value or "").strip()
            self.put(key, split_outside_brackets(typed, ",") if is_list else typed)

        names_a_file = own.get("format") == "file"
        is_wide = is_list or names_a_file or len(text) > _LONG_TEXT
        with ui.element("div").classes("field wide" if is_wide else "field") as self.drawn[key]:
            field: ui.element
            if names_a_file and is_list:
                files = list(dict.fromkeys([*self.form.files, *value]))
                field = ui.select(files, label=label, value=list(value), multiple=True)
                field.on_value_change(lambda event: self.put(key, list(event.value or ())))
            elif names_a_file or "enum" in own:
                names = [*(self.form.files if names_a_file else own["enum"]), *filter(None, [text])]
                options = {name: CHOICES.get(name, name) for name in names}
                field = ui.select(options, label=label, value=text or None, on_change=edited, clearable=True)
            else:
                field = ui.input(label, value=text, on_change=edited)
            field.props("dense outlined stack-label")
            self.offer_detail(field, schema, key, value, label)
            # The error has a label of its own: sending the field again could overwrite what is being typed.
            error = self.form.problems[(*self.path, key)] = problem()
            hint = schema.get("description", "") if key != "name" else ""
            with_commas = hint and is_list and not names_a_file
            help_text = ui.label(f"{hint} Put commas between them." if with_commas else hint).classes("hint")
            field.props["aria-describedby"] = f"{error.html_id} {help_text.html_id}"

    def offer_detail(self, field: ui.element, schema: Schema, key: Any, value: str | list[str], label: str) -> None:
        """A button that turns a short form, such as a fixed time, into its long one, such as a law."""
        if isinstance(value, list):
            schema = self.shapes.fitting(schema, value).get("items", {})
        long = next((option for option in self.shapes.choices(schema) if kind_of(option) != "text"), None)
        if long is None:
            return

        def expand() -> None:
            now = self.values.get(key, value) if isinstance(self.values, dict) else self.values[key]
            if isinstance(now, list):
                self.reshape(key, [_long_form(long, item) for item in now] or [self.shapes.new_item(long, [])])
            elif kind_of(long) == "array":
                item, items = self.shapes.choices(long.get("items", {}))[0], list[Any]()
                for _ in range(min(int(now), 20) if now.isdecimal() else 1):
                    items.append(self.shapes.new_item(item, items))
                self.reshape(key, items)
            else:
                self.reshape(key, _long_form(long, now))

        with field.add_slot("append"):
            small_button("tune", f"{label} in detail", expand)


def _long_form(schema: Schema, text: str) -> dict[str, str]:
    """A bare value stands for a fixed law, for a block's first key, or among named amounts for money."""
    key = "fixed" if is_law(schema) else next(iter(schema.get("properties", ())), "money")
    return {key: text} if text else {}


class _Block(_Part):
    """Keys that the schema knows. One with nothing in it is left out of the file."""

    layout = "fields"

    def prepare(self) -> None:
        hidden = () if self.path else self.form.hidden
        self.keys = {key: own for key, own in self.schema["properties"].items() if key not in hidden}
        self.shown = [key for key in self.shapes.offered(self.schema, self.values) if key not in hidden]

    def draw(self) -> None:
        values = {key: self.values.get(key, self.shapes.blank(self.keys.get(key, {}))) for key in self.shown}

        def order(key: str) -> tuple[bool, bool]:
            return not self.shapes.is_one_field(self.keys.get(key, {}), values[key]), key not in _FIRST_KEYS

        for key in sorted(self.shown, key=order):
            needed = key in (*self.schema.get("required", ()), "stages")
            remove = None if needed else partial(self.remove, key)
            self.child(self.keys.get(key, {}), key, values[key], label_of(key), remove)
        others = {key: self.described(key) for key in self.keys if key not in self.shown}
        self.adder = self.box
        if others:
            label = "Choose a law" if is_law(self.schema) else "Add a setting"
            self.adder = ui.element("div").classes("adder")
            with self.adder:
                select = ui.select(others, label=label, with_input=True, on_change=lambda event: self.add(event.value))
                select.props("dense outlined options-dense popup-content-class=settings")

    def described(self, key: str) -> str:
        return label_of(key) if is_law(self.schema) else f"{label_of(key)} – {self.keys[key].get('description', '')}"

    def put(self, key: Any, value: Any) -> None:
        if value:
            self.values[key] = value
        else:
            self.values.pop(key, None)
        self.changed()

    def offer(self, key: str) -> None:
        if key in self.keys and key not in self.shown:
            self.shown.append(key)
            self.redraw()

    def add(self, key: str | None) -> None:
        if key is None:
            return
        rivals = rivals_of(key, self.schema)
        replaced = {rival: self.values.pop(rival) for rival in rivals if rival in self.values}
        if key == "modes" and replaced:
            self.values[key] = [{"name": "Mode 1", **replaced}]
        self.shown = [*(other for other in self.shown if other not in rivals), key]
        self.restructured(key)

    def remove(self, key: str) -> None:
        self.values.pop(key, None)
        self.shown.remove(key)
        self.restructured()


class _List(_Part):
    def prepare(self) -> None:
        self.item_schema = self.schema.get("items", {})
        self.opened = {id(item) for item in self.values if len(self.values) == 1}

    def draw(self) -> None:
        for place, item in enumerate(self.values):
            name = _name_of(item, place)
            with ui.element("div").classes("item"):
                if isinstance(item, dict):
                    self.fold(place, item)
                else:
                    self.child(self.item_schema, place, item, name)
                up = small_button("arrow_upward", f"Move {name} up", partial(self.move_up, place))
                up.classes("" if place else "invisible")
                small_button("delete", f"Remove {name}", partial(self.remove, place))
        options = self.shapes.choices(self.item_schema)
        with ui.row().classes("gap-1") as self.adder:
            for option in [option for option in options if kind_of(option) != "text"] or options[:1]:
                add_button(f"Add {noun_of(option)}", partial(self.add, option))

    def fold(self, place: int, item: dict[str, Any]) -> None:
        """Its fields are made when it is first opened, so a long list stays light."""
        fold = ui.expansion(_name_of(item, place)).props("dense switch-toggle-side duration=0")
        self.drawn[place] = self.form.folds[(*self.path, place)] = fold

        def changed() -> None:
            fold.text = _name_of(item, place)
            self.changed()

        def toggled() -> None:
            (self.opened.add if fold.value else self.opened.discard)(id(item))
            if fold.value and not fold.default_slot.children:
                with fold:
                    self.drawn[place] = self.inner(self.item_schema, place, item, changed).box

        fold.on_value_change(toggled)
        fold.value = id(item) in self.opened

    def add(self, option: Schema) -> None:
        self.values.append(self.shapes.new_item(option, self.values))
        self.opened = {id(self.values[-1])}
        self.restructured(len(self.values) - 1)

    def move_up(self, place: int) -> None:
        self.values.insert(place - 1, self.values.pop(place))
        self.restructured(place - 1)

    def remove(self, place: int) -> None:
        del self.values[place]
        self.restructured()


def _name_of(item: Any, place: int) -> str:
    name = item.get("name") if isinstance(item, dict) else None
    return str(name or f"{'Row' if isinstance(item, list) else 'Item'} {place + 1}")


class _Named(_Part):
    """Values under names that the user chooses, such as crews."""

    def prepare(self) -> None:
        self.item_schema = (self.schema.get("additionalProperties") or {}) | {"description": ""}

    def draw(self) -> None:
        for name, value in self.values.items():
            with ui.element("div").classes("item"):
                self.child(self.item_schema, name, value, name)
                small_button("delete", f"Remove {name}", partial(self.remove, name))
        holder = label_of(str(self.path[-1])).lower()
        with ui.row().classes("items-center gap-1 no-wrap") as self.adder:
            self.new_name = (
                ui.input(f"New name in {holder}", placeholder=EXAMPLE_NAMES.get(str(self.path[-1])))
                .props("dense outlined")
                .on("keydown.enter", self.add)
            )
            self.new_name.classes("grow")
            add_button("Add", self.add).props["aria-label"] = f"Add to {holder}"

    def add(self) -> None:
        if name := (self.new_name.value or "").strip():
            self.values.setdefault(name, self.shapes.blank(self.item_schema))
            self.restructured(name)
        else:
            focus(self.adder)

    def remove(self, name: str) -> None:
        del self.values[name]
        self.restructured()
