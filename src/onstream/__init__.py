"""From a process plant's logbook to a maintenance decision.

    plant = onstream.load("plant.yaml")
    onstream.show(onstream.solve(plant))

What is listed in `__all__` is public, with the fields of the results. Everything else is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from onstream.inputs.errors import InputError
from onstream.version import VERSION

if TYPE_CHECKING:
    from onstream.availability.compare import compare
    from onstream.availability.diagram import diagram
    from onstream.availability.history import simulate_log
    from onstream.availability.solve import simulate, solve
    from onstream.availability.sweep import sweep
    from onstream.availability.target import target
    from onstream.budget.allocate import allocate
    from onstream.budget.invest import invest
    from onstream.budget.schedule import schedule
    from onstream.budget.staff import staff
    from onstream.history.draft import draft
    from onstream.history.fit import fit
    from onstream.history.log import log
    from onstream.history.trend import trend
    from onstream.maintenance.clean import clean
    from onstream.maintenance.inspect import inspect
    from onstream.maintenance.replace import replace
    from onstream.maintenance.stock import stock
    from onstream.plant.loading import change, load
    from onstream.plant.model import Plant
    from onstream.render.files import save, show
    from onstream.risk.fmea import fmea
    from onstream.study.examples import new
    from onstream.study.report import report

__version__ = VERSION
__all__ = [
    "InputError",
    "Plant",
    "allocate",
    "change",
    "clean",
    "compare",
    "diagram",
    "draft",
    "fit",
    "fmea",
    "inspect",
    "invest",
    "load",
    "log",
    "new",
    "replace",
    "report",
    "save",
    "schedule",
    "show",
    "simulate",
    "simulate_log",
    "solve",
    "staff",
    "stock",
    "sweep",
    "target",
    "trend",
]

# Each loads on first use, so that a quick command does not wait for the libraries of the others.
_MODULES = {
    "availability.compare": "compare",
    "availability.diagram": "diagram",
    "availability.history": "simulate_log",
    "availability.solve": "simulate solve",
    "availability.sweep": "sweep",
    "availability.target": "target",
    "history.log": "log",
    "history.fit": "fit",
    "history.trend": "trend",
    "history.draft": "draft",
    "maintenance.replace": "replace",
    "maintenance.inspect": "inspect",
    "maintenance.stock": "stock",
    "maintenance.clean": "clean",
    "risk.fmea": "fmea",
    "budget.allocate": "allocate",
    "budget.schedule": "schedule",
    "budget.invest": "invest",
    "budget.staff": "staff",
    "plant.loading": "change load",
    "plant.model": "Plant",
    "render.files": "save show",
    "study.examples": "new",
    "study.report": "report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names.split():
                return getattr(importlib.import_module(f"onstream.{module}"), name)
        raise AttributeError(f"module 'onstream' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
