"""The state diagram, the balance equations and the PRISM model."""

import re
from collections.abc import Callable

from onstream.availability.diagram import PrismModel, State, StateDiagram
from onstream.views.figures import number, percent, plain, plural
from onstream.views.parts import Cell, Graph, Listing, Part, Table, View

_LOOKS = {
    "full": 'shape=circle, fillcolor="#c6e2f5"',
    "reduced": 'shape=hexagon, fillcolor="#f9e3a5"',
    "failed": 'shape=box, fillcolor="#f3c3a0"',
}
_MOST_DRAWN = 500  # transitions
_LONG_LABEL = 16
_LATEX_TERMS_IN_LINE = 5
_LATEX_SIGNS = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"} | {sign: f"\\{sign}" for sign in "_&%$#{}"}
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "λ": "lambda", "μ": "mu", "φ": "phi"}
_LATEX_SIGNS |= {sign: f"$\\{name}$" for sign, name in _GREEK.items()} | {sign: f"${sign}$" for sign in "<>|"}


def _kind(state: State) -> str:
    return "failed" if not state.output else "full" if state.output == 1 else "reduced"


def state_diagram_view(result: StateDiagram) -> View:
    kinds = [_kind(state) for state in result.states]
    counts = ", ".join(f"{kinds.count(kind)} {kind}" for kind in _LOOKS if kind in kinds)
    up = sum(state.share for state in result.states if state.output)
    size = f"{plural(len(kinds), 'state')} ({counts})"
    finding = f"{result.name} has {size}, and spends {percent(up)} of its time in those that give output."
    rows: list[list[Cell]] = [
        [s.name, kind, s.description, percent(s.output, decimals=1), number(s.share, 6)]
        for s, kind in zip(result.states, kinds, strict=True)
    ]
    parts: list[Part] = []
    warnings = list(result.warnings)
    if result.kind == "equations":
        parts.append(Listing("Balance equations", equations(result)))
    elif len(result.transitions) <= _MOST_DRAWN:
        parts.append(Graph("States: full output (circles), reduced (hexagons) and failed (boxes)", dot(result)))
    else:
        warnings.append(
            f"with over {_MOST_DRAWN} transitions the diagram is not drawn. -o FILE.dot writes it for Graphviz."
        )
    parts.append(
        Table("States", ["State", "Kind", "Condition", "Output", "Share of time"], rows).without_blank_columns()
    )
    if result.symbols:
        symbols: list[list[Cell]] = [[symbol.name, symbol.meaning, plain(symbol.value)] for symbol in result.symbols]
        parts.append(Table("Symbols", ["Symbol", "Meaning", "Value"], symbols, f"Rates are per {result.time_unit}."))
    files = {".dot": lambda: dot(result), ".tex": lambda: latex(result)}
    title = f"{result.name}: {'balance equations' if result.kind == 'equations' else 'states'}"
    return View(title, [finding], parts, result.method_detail, warnings, files=files)


def prism_model_view(result: PrismModel) -> View:
    finding = f'{result.name} as a PRISM model. Its availability is the property S=? ["up"].'
    files = dict.fromkeys((".prism", ".sm", ".pm"), lambda: result.prism)
    return View(
        f"{result.name}: PRISM model",
        [finding],
        [Listing("Model", result.prism)],
        warnings=result.warnings,
        files=files,
    )


def _dot_text(text: str) -> str:
    return '"' + text.replace("&", "&amp;").replace("\\", "\\\\").replace('"', '\\"') + '"'


def dot(result: StateDiagram) -> str:
    font = 'fontname="Liberation Sans,Arial,sans-serif"'
    lines = ["digraph states {", "  rankdir=LR; nodesep=0.12; ranksep=0.45;"]
    lines += [
        f"  node [style=filled, {font}, fontsize=12, margin=0.03, width=0.45, height=0.3];",
        f"  edge [{font}, fontsize=11, arrowsize=0.6];",
    ]
    lines += (
        f"  s{n} [label={_dot_text(state.name)}, {_LOOKS[_kind(state)]}];" for n, state in enumerate(result.states)
    )
    rates: dict[tuple[int, int], list[str]] = {}
    for move in result.transitions:
        rates.setdefault((move.source, move.target), []).append(move.symbol)
    depths = _depths(result)
    for (source, target), symbols in rates.items():
        back, onward = rates.get((target, source)), (depths[source], source) < (depths[target], target)
        there = " + ".join(symbols)
        if back and onward:  # a pair shares one line, with an open head for the way back
            label = f"{there} | {' + '.join(back)}"
            label = _dot_text(label).replace(" | ", "\\n") if len(label) > _LONG_LABEL else _dot_text(label)
            lines.append(f"  s{source} -> s{target} [label={label}, dir=both, arrowtail=empty];")
        elif onward:
            lines.append(f"  s{source} -> s{target} [label={_dot_text(there)}];")
        elif not back:
            lines.append(f"  s{target} -> s{source} [label={_dot_text(there)}, dir=back];")
    note = "On a two-way line, the first rate goes with the solid head and the second with the open one."
    return "\n".join([*lines, f'  label="{note}"; {font}; fontsize=11;', "}", ""])


def _depths(result: StateDiagram) -> list[int]:
    """The fewest steps from the first state to each. Lines are laid that way round, so trouble grows to the right."""
    depths, reached = [len(result.states)] * len(result.states), {0}
    for depth in range(len(depths)):
        for state in reached:
            depths[state] = depth
        reached = {m.target for m in result.transitions if m.source in reached and depths[m.target] > depth}
    return depths


def _sides(
    result: StateDiagram, rate: Callable[[str], str], chance: Callable[[str], str]
) -> list[tuple[str, list[str]]]:
    """For each state, the flow out of it and the flows into it."""

    def factor(symbol: str) -> str:
        return f"({rate(symbol)})" if re.search(r"[-+/ ]", re.sub(r"(?<=\d)e[-+]", "", symbol)) else rate(symbol)

    sides = []
    for n, state in enumerate(result.states):
        out = [factor(move.symbol) for move in result.transitions if move.source == n]
        into = [
            f"{factor(m.symbol)} {chance(result.states[m.source].name)}" for m in result.transitions if m.target == n
        ]
        leaving = f"({' + '.join(out)})" if len(out) > 1 else "".join(out)
        sides.append((f"{leaving} {chance(state.name)}" if out else "0", into or ["0"]))
    return sides


def equations(result: StateDiagram) -> str:
    lines = [f"{out} = {' + '.join(into)}" for out, into in _sides(result, str, "P({})".format)]
    up = " + ".join(f"P({state.name})" for state in result.states if state.output)
    return "\n".join([*lines, "The sum of all P is 1.", f"Availability = {up or 0}", ""])


def _latex_words(text: str) -> str:
    return r"\text{" + "".join(_LATEX_SIGNS.get(sign, sign) for sign in text) + "}"


def _latex_rate(symbol: str) -> str:
    if generated := re.fullmatch(r"(\d*)([λμ])([\d.]+)", symbol):
        return generated[1] + {"λ": r"\lambda", "μ": r"\mu"}[generated[2]] + f"_{{{generated[3]}}}"
    signs = {"**": r"\text{\^{}}", "*": r"\cdot ", "%": r"\%", "λ": r"\lambda ", "μ": r"\mu "}
    return re.sub(r"\*\*|[*%]|[^\W\d]\w*", lambda word: signs.get(word[0]) or _latex_words(word[0]), symbol)


def latex(result: StateDiagram) -> str:
    def chance(name: str) -> str:
        return f"P_{{{_latex_words(name)}}}"

    def wrapped(terms: list[str]) -> str:
        step = _LATEX_TERMS_IN_LINE
        return " \\\\\n  &\\quad + ".join(" + ".join(terms[n : n + step]) for n in range(0, len(terms), step))

    lines = [f"{out} &= {wrapped(into)}" for out, into in _sides(result, _latex_rate, chance)]
    lines += [r"\sum_i P_i &= 1", f"A &= {wrapped([chance(s.name) for s in result.states if s.output] or ['0'])}"]
    legend = "".join(f"% {symbol.name}: {symbol.meaning} = {symbol.value:.10g}\n" for symbol in result.symbols)
    return (
        f"% Needs amsmath.\n{legend}\\allowdisplaybreaks\n\\begin{{align*}}\n"
        + " \\\\\n".join(lines)
        + "\n\\end{align*}\n"
    )
