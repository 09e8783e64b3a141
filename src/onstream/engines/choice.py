"""The first engine that fits a plant, or the one that was asked for."""

from onstream.engines.closed_form.solution import ClosedForm
from onstream.engines.markov.solution import Markov
from onstream.engines.markov.written import WrittenChain
from onstream.engines.measures import Solution, Unfit
from onstream.inputs.errors import InputError, Place, quoted, suggestion
from onstream.plant.model import Plant

METHODS = ("auto", "closed form", "markov", "simulation")


def method_named(text: str | None) -> str:
    method = " ".join((text or "auto").casefold().replace("-", " ").replace("_", " ").split())
    method = {"closed": "closed form", "chain": "markov", "simulate": "simulation"}.get(method, method)
    if method not in METHODS:
        raise InputError(f"there is no method {quoted(text)}. {suggestion(method, METHODS)}", Place("--method"))
    return method


def exact(plant: Plant, method: str = "auto") -> Solution:
    """Raises Unfit where only simulation can answer."""
    if method != "markov":
        try:
            return ClosedForm(plant)
        except Unfit:
            if method == "closed form":
                raise
    return WrittenChain(plant) if plant.chain else Markov(plant)
