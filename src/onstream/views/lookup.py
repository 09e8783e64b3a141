"""Finding a result's view. The result `StateDiagram` has the function `state_diagram_view`, in a module listed here."""

import importlib
import re

from onstream.views.parts import View

VIEWS = {
    "Availability": "availability.solve",
    "History": "availability.history",
    "Sweep": "availability.sweep",
    "Sensitivity": "availability.sweep",
    "Target": "availability.target",
    "Comparison": "availability.compare",
    "BlockDiagram": "availability.blocks",
    "StateDiagram": "availability.states",
    "PrismModel": "availability.states",
    "LogSummary": "history.log",
    "Fit": "history.fit",
    "Trend": "history.trend",
    "Draft": "history.draft",
    "Replacement": "maintenance.replace",
    "Inspection": "maintenance.inspect",
    "Stock": "maintenance.stock",
    "PlantStock": "maintenance.stock",
    "CleaningPlan": "maintenance.clean",
    "CleaningRota": "maintenance.clean_rota",
    "CauseRanking": "risk.fmea",
    "RatingForm": "risk.fmea",
    "Allocation": "budget.allocate",
    "Schedule": "budget.schedule",
    "Investment": "budget.invest",
    "Staffing": "budget.staff",
}


def view_of(result: object) -> View:
    if own := getattr(result, "_view", None):  # a study is made of views, so it stands above this package
        return own()
    kind = type(result).__name__
    if kind not in VIEWS:
        raise TypeError(f"a result is needed, such as that of onstream.solve(plant), not {kind}")
    module = importlib.import_module(f"onstream.views.{VIEWS[kind]}")
    return getattr(module, re.sub("(?<!^)(?=[A-Z])", "_", kind).lower() + "_view")(result)
