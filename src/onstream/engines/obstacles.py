"""What in a plant keeps an exact engine from answering."""

from collections import Counter
from collections.abc import Iterator

from onstream.engines.measures import Unfit
from onstream.inputs.errors import Place, quoted
from onstream.laws.distributions import Exponential, Law
from onstream.plant.model import Plant, Stage


def refusal(engine: str, cause: str, place: Place | None) -> Unfit:
    return Unfit(f"{engine} cannot answer, because {cause}. Leave out --method, or use --method simulation.", place)


def require_plain(plant: Plant, engine: str) -> None:
    """Refuse what only simulation models, laws aside."""
    for cause, place in _simulation_only(plant):
        raise refusal(engine, cause, place)


def require_exponential(plant: Plant, engine: str) -> None:
    for stage in plant.stages:
        if cause := other_law(stage):
            raise refusal(engine, cause, stage.place)


def _simulation_only(plant: Plant) -> Iterator[tuple[str, Place | None]]:
    for tank in plant.tanks:
        yield f"{quoted(tank.name)} is a tank", tank.place
    if plant.shutdowns:
        yield f"the plant has planned shutdowns ({quoted(plant.shutdowns[0].name)})", plant.place
    crews, shared = {crew.name: crew for crew in plant.crews}, shared_crews(plant)
    for stage in plant.stages:
        crew = crews.get(stage.crew or "")
        ages = not all(isinstance(law, Exponential) for law in failure_laws(stage))
        features = {
            "waits for spares": stage.spare,
            "has preventive work": stage.preventive,
            "takes time to switch": stage.switch_time and stage.switch_time.mean,
            "has hidden failures": stage.test_every,
            "has imperfect repair": stage.repair_restores < 1 and ages,
            "has a crew with a call-out delay": crew and crew.call_out,
            "has a crew that works shifts": crew and crew.shift,
            "has a crew that serves in first-come order": crew
            and crew.order == "first-come"
            and (crew.name in shared or (crew.size < stage.installed and len(repair_laws(stage)) > 1)),
        }
        for feature, present in features.items():
            if present:
                yield f"stage {quoted(stage.name)} {feature}", stage.place


def failure_laws(stage: Stage) -> list[Law]:
    return [mode.failure for unit in stage.units for mode in unit.modes]


def repair_laws(stage: Stage) -> list[Law]:
    return [mode.repair for unit in stage.units for mode in unit.modes]


def other_law(stage: Stage) -> str | None:
    """Words for the stage's first law that is not exponential."""
    for side, laws in (("failure", failure_laws(stage)), ("repair", repair_laws(stage))):
        for law in laws:
            if not isinstance(law, Exponential):
                return f"the {side} law of stage {quoted(stage.name)} is {law.name}, not exponential"
    return None


def shared_crews(plant: Plant) -> dict[str, int]:
    """The size of each crew for which stages can compete."""
    users, jobs = Counter[str](), Counter[str]()
    for stage in plant.stages:
        if stage.crew:
            users[stage.crew] += 1
            jobs[stage.crew] += stage.repairers
    return {crew.name: crew.size for crew in plant.crews if users[crew.name] > 1 and jobs[crew.name] > crew.size}


def repairers(plant: Plant, stage: Stage) -> int:
    """The most repairs that the stage can have at once."""
    return min([stage.repairers, *(crew.size for crew in plant.crews if crew.name == stage.crew)])
