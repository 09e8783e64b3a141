"""The analyses of a folder: those that its study.yaml lists, or else one for each file that is found."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from onstream.inputs.access import recorded
from onstream.inputs.document import Block, from_python
from onstream.inputs.errors import InputError, Place
from onstream.inputs.grids import TABLE_SUFFIXES
from onstream.inputs.job import JobSpec
from onstream.inputs.quantities import Scope
from onstream.inputs.schema import FORMAT, UNREAD, Format, Name, Spec, key, read
from onstream.inputs.yaml_file import read_yaml
from onstream.plant.loading import load
from onstream.plant.spec import PlantSpec
from onstream.study.catalogue import QUESTIONS
from onstream.study.options import Entry
from onstream.study.own_output import Origin, origin_of

STUDY_FILE = "study.yaml"
YAML_SUFFIXES = (".yaml", ".yml")
MOST_ANALYSES = 200


class StudySpec(Spec):
    format: Format = key("The version of the file format.", FORMAT)
    name: Name | None = key("The report's title. Default: the folder's name.")
    analyses: Annotated[list[Entry], UNREAD] | None = key("In the report's order. Default: one for each file found.")


@dataclass
class Study:
    name: str
    entries: list[Any] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def files_in(folder: Path) -> list[Path]:
    suffixes = (*YAML_SUFFIXES, *TABLE_SUFFIXES)
    paths = (path for path in folder.iterdir() if path.suffix.casefold() in suffixes and path.name != STUDY_FILE)
    return sorted(path for path in paths if not path.name.startswith((".", "~$")) and not path.is_dir())


def study_in(folder: Path) -> Study:
    study, file = Study(folder.resolve().name), folder / STUDY_FILE
    listed = None
    if file.exists():
        spec = read(StudySpec, read_yaml(file, study.warnings), Scope(), "the study")
        study.name, listed = spec.name or study.name, spec.analyses
        if listed and not isinstance(listed, list):
            raise InputError(
                'analyses must be a list of lines like "- {run: solve, file: plant.yaml}".', spec.place("analyses")
            )
    paths = _inputs_in(folder, study.warnings) if listed is None else []
    if max(len(paths), len(listed or ())) > MOST_ANALYSES:
        raise InputError(f"the study is past the limit of {MOST_ANALYSES} analyses. Split it.", Place(str(folder)))
    study.entries = _found(paths, study.warnings) if listed is None else list(listed)
    return study


def _inputs_in(folder: Path, warnings: list[str]) -> list[Path]:
    origins = {path: origin_of(path) for path in files_in(folder)}
    warnings += (
        f"{path.name} was left out: it looks like a result of onstream. If it is an input, list it in {STUDY_FILE}."
        for path, origin in origins.items()
        if origin is Origin.LIKE_RESULT
    )
    return [path for path, origin in origins.items() if origin is Origin.USER]


def analysis_for(path: Path) -> str | None:
    """The analysis whose keys or headers a file has most of."""
    if origin_of(path) is not Origin.USER:  # its tables would pass for a plant, a log or lives
        fix = "Name the file that it was made from. If it is an input, choose the analysis for it."
        raise InputError(f"this looks like a result of onstream. {fix}", Place(str(path)))
    if path.suffix.casefold() in TABLE_SUFFIXES:
        return _for_table(path)
    try:
        keys = read_yaml(path, []).keys()
    except InputError:
        return "solve"  # which will say what is wrong with it
    specs = {"solve": PlantSpec} | {name: q.file_spec for name, q in QUESTIONS.items() if q.file_spec}
    scores = {name: len(keys & spec.model_fields.keys() - JobSpec.model_fields.keys()) for name, spec in specs.items()}
    best = max(scores, key=lambda name: (scores[name], -len(specs[name].model_fields)))
    return best if scores[best] else None


def _for_table(path: Path) -> str | None:
    from onstream.history.life_table import is_life_header, is_log, life_roles
    from onstream.history.options import open_cells

    try:
        cells = open_cells(path, {}, lambda column: is_life_header(column) or column.key in ("mtbf", "mttr", "week"))
        keys = {column.key for column in cells.table.columns}
        if keys & {"mtbf", "failure_rate", "failure"} and keys & {"mttr", "repair_rate", "repair"}:
            return "solve"
        if "job" in keys and keys & {"week", "every", "frequency"}:
            return "schedule"
        if is_log(cells, {}):
            return "log"
        roles = life_roles(cells, {}, None)
    except InputError:
        return None
    events = {text.casefold() for text in cells.distinct(roles["event"])[0]} if "event" in roles else set()
    return "trend" if "end" in events else "fit"


def _named_in(node: object) -> set[str]:
    if isinstance(node, str):
        return {Path(node.replace("\\", "/")).name} if len(node) < 300 else set()
    children = node.values() if isinstance(node, dict) else node if isinstance(node, list) else ()
    return {name for child in children for name in _named_in(child)}


def _found(paths: list[Path], warnings: list[str]) -> list[Block]:
    named: set[str] = set()
    sizes: dict[Path, int] = {}  # how many files each sound plant is made of
    kinds = {path: analysis_for(path) for path in paths if path.suffix.casefold() in YAML_SUFFIXES}
    for path, kind in kinds.items():
        if not kind:  # it is left out, so what it names is not its data
            continue
        try:
            named |= _named_in(read_yaml(path, []))
            with recorded() as files:
                if kind == "solve":
                    load(path)
            sizes[path] = len(files)
        except InputError:
            continue
    # A table that another file names is that file's data, and a plant that works only when included is a part.
    kinds |= {path: analysis_for(path) for path in paths if path not in kinds and path.name not in named}
    warnings += (
        f"{path.name} was left out: its kind is not clear. List it in {STUDY_FILE}."
        for path in kinds
        if not kinds[path]
    )
    order = list(QUESTIONS)
    chosen = [(path, kind) for path, kind in kinds.items() if kind and (path in sizes or path.name not in named)]
    chosen.sort(key=lambda pair: (order.index(pair[1]), -sizes.get(pair[0], 0)))
    entries = (from_python({"run": kind, "file": path.name}, Place(str(path))) for path, kind in chosen)
    return [entry for entry in entries if isinstance(entry, Block)]
