"""What a loss is worth in output and money, and the order of stages by their worth."""

from collections.abc import Mapping

from onstream.inputs.quantities import HOURS_PER_YEAR
from onstream.plant.model import Plant


def best_first(gains: Mapping[str, float], either_way: bool = False) -> list[str]:
    """Gains that differ only by rounding keep the file's order. A parameter can be worth raising or lowering."""
    rounded = {name: float(f"{gain:.6e}") for name, gain in gains.items()}
    return sorted(gains, key=lambda name: (-abs(rounded[name]) * either_way, -rounded[name]))


def lost_output(plant: Plant, lost_production: float) -> tuple[float | None, float | None]:
    """What is lost in a year, and its value."""
    if plant.throughput is None:
        return None, None
    output = lost_production * plant.throughput.per_hour * HOURS_PER_YEAR
    return output, None if plant.output_value is None else output * plant.output_value


def output_unit(plant: Plant) -> str | None:
    return plant.throughput.unit if plant.throughput else None
