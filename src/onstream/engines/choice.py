"""The first engine that fits a plant, or the one that was asked for."""

import logging

from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.markov.solution import Markov
from onstream.engines.markov.written import WrittenChain
from onstream.engines.measures import Solution, Unfit
from onstream.engines.simulation.settings import Settings
from onstream.plant.model import Plant

METHODS = ("auto", "closed form", "markov", "simulation")


def exact(plant: Plant, method: str = "auto") -> Solution:
    """Raises Unfit where only simulation can answer."""
    if method != "markov":
        try:
            return ClosedForm(plant)
        except Unfit:
            if method == "closed form":
                raise
    return WrittenChain(plant) if plant.chain else Markov(plant)


def exact_or_none(plant: Plant, method: str) -> Solution | None:
    """None means that the plant is to be simulated."""
    try:
        return None if method == "simulation" else exact(plant, method)
    except Unfit as unfit:
        if method != "auto":
            raise
        logging.getLogger("onstream").debug("No exact answer: %s", unfit)
        return None


def solution_of(plant: Plant, method: str, settings: Settings, demand: float | None = None) -> Solution:
    if solution := exact_or_none(plant, method):
        return solution
    from onstream.engines.simulation.solution import Simulation

    return Simulation(plant, settings, demand)
