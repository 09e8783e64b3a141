"""The weights of the criteria: as given, or by the analytic hierarchy process (Saaty, 1980)."""

import itertools
from dataclasses import dataclass

import numpy as np

from onstream.inputs.columns import Floats
from onstream.inputs.document import place_of
from onstream.inputs.errors import InputError, Place, listed, located, quoted, suggestion
from onstream.inputs.tables import same_text
from onstream.risk.results import Judge, Revision
from onstream.risk.spec import FmeaSpec, JudgeSpec, PairSpec

INCONSISTENT = 0.1
_RANDOM_INDEX = (0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)  # from 3 criteria
_SAATY_SCALE = np.array([*(1 / n for n in range(9, 1, -1)), *range(1, 10)])
_ROUNDING = 0.05  # so that 0.33 passes for 1/3
_MOST_REVISIONS = 10


@dataclass(frozen=True, eq=False)
class Weights:
    values: Floats
    weighting: str
    consistency_ratio: float | None = None
    judges: tuple[Judge, ...] = ()


def criteria_weights(spec: FmeaSpec, warnings: list[str]) -> Weights:
    """Several people's judgements are joined by their geometric mean, which keeps them reciprocal."""
    names = [criterion.name for criterion in spec.criteria]
    if spec.weights is not None:
        return Weights(_given(spec.weights, names, spec.place("weights")), "given")
    if spec.comparisons is None and spec.pairs is None and not spec.judges:
        return Weights(np.full(len(names), 1 / len(names)), "equal")
    people: list[FmeaSpec | JudgeSpec] = [*spec.judges] if spec.judges else [spec]
    matrices, judges = [], []
    for person in people:
        place = person.place("comparisons" if person.pairs is None else "pairs")
        if person.pairs is None:
            matrix, judged = _from_rows(person, names), list(itertools.combinations(range(len(names)), 2))
        else:
            matrix, judged = _from_pairs(person.pairs, names, place, warnings)
        weights, ratio = _solve(matrix, spec.weighting)
        name = person.name if isinstance(person, JudgeSpec) else ""
        revisions = _revisions(matrix, judged, names, spec.weighting)
        judges.append(Judge(name, dict(zip(names, weights.tolist(), strict=True)), float(ratio), revisions))
        matrices.append(matrix)
        if ratio >= INCONSISTENT:
            warnings.append(located(_inconsistency(judges[-1]), place))
    weights, ratio = _solve(np.exp(np.log(matrices).mean(axis=0)), spec.weighting)
    return Weights(weights, spec.weighting, float(ratio), tuple(judges))


def _index(name: str, names: list[str], place: Place | None) -> int:
    folded = [same_text(known) for known in names]
    if same_text(name) not in folded:
        raise InputError(f"there is no criterion {quoted(name)}. {suggestion(name, names)}", place)
    return folded.index(same_text(name))


def _given(weights: dict[str, float], names: list[str], place: Place | None) -> Floats:
    by_index = {_index(name, names, place): weight for name, weight in weights.items()}
    if len(by_index) < len(weights):
        raise InputError("a criterion has two weights, spelt in different ways. Keep one.", place)
    if missing := [quoted(name) for index, name in enumerate(names) if index not in by_index]:
        raise InputError(f"there is no weight for {listed(missing)}. Give one for every criterion.", place)
    values = np.array([by_index[index] for index in range(len(names))])
    if not values.any():
        raise InputError("every weight is 0. Give at least one above 0.", place)
    return values / values.sum()


def _from_rows(person: FmeaSpec | JudgeSpec, names: list[str]) -> Floats:
    rows, size = person.comparisons or [], len(names)
    if len(rows) != size:
        cause = f"comparisons has {len(rows)} rows for {size} criteria. Give a row for each, in their order."
        raise InputError(cause, person.place("comparisons"))
    places = [place_of(row) for row in person.block["comparisons"]]
    for index, (row, name) in enumerate(zip(rows, names, strict=True)):
        if len(row) != size:
            cause = f"the comparisons of {quoted(name)} have {len(row)} values for {size} criteria. Give one for each."
            raise InputError(cause, places[index])
        if row[index] != 1:
            raise InputError(f"{quoted(name)} against itself is {row[index]:g}. Make it 1.", places[index])
    for one, other in itertools.combinations(range(size), 2):
        there, back = rows[one][other], rows[other][one]
        if abs(there * back - 1) > _ROUNDING:
            raise InputError(
                f"{quoted(names[one])} against {quoted(names[other])} is {_as_judged(there)}, so the reverse must be "
                f"its reciprocal, {_as_judged(1 / there)}, and not {_as_judged(back)}. Change one of them.",
                places[other],
            )
    return np.array(rows)


def _from_pairs(
    pairs: list[PairSpec], names: list[str], place: Place | None, warnings: list[str]
) -> tuple[Floats, list[tuple[int, int]]]:
    """The matrix, and which pairs were judged. The rest follow from them, by least squares on the logarithms."""
    size = len(names)
    logs: dict[tuple[int, int], float] = {}
    for pair in pairs:
        more, less = _index(pair.more, names, pair.place("more")), _index(pair.less, names, pair.place("less"))
        if more == less or (more, less) in logs or (less, more) in logs:
            fault = "itself" if more == less else f"{quoted(pair.less)} a second time"
            raise InputError(f"{quoted(pair.more)} is compared with {fault}. Remove this pair.", pair.place())
        logs[more, less] = np.log(pair.times)
    linked = {0}
    for _ in names:
        linked |= {index for pair in logs if linked.intersection(pair) for index in pair}
    if apart := [quoted(name) for index, name in enumerate(names) if index not in linked]:
        raise InputError(f"no chain of pairs leads from {quoted(names[0])} to {listed(apart, 'or')}. Add one.", place)
    matrix, all_pairs = np.zeros((size, size)), size * (size - 1) // 2
    if len(logs) < all_pairs:
        contrasts = np.array([np.eye(size)[more] - np.eye(size)[less] for more, less in logs])
        levels = np.linalg.lstsq(contrasts, list(logs.values()))[0]
        matrix = levels[:, None] - levels
        doubt = f"{len(logs)} of the {all_pairs} pairs are given. The rest were inferred, which flatters consistency."
        warnings.append(located(doubt, place))
    for (more, less), value in logs.items():
        matrix[more, less], matrix[less, more] = value, -value
    return np.exp(matrix), list(logs)


def _solve(matrices: Floats, weighting: str) -> tuple[Floats, Floats]:
    """The weights and the consistency ratio of a matrix, or of each in a stack."""
    size = matrices.shape[-1]
    if weighting == "column-mean":
        weights = (matrices / matrices.sum(axis=-2, keepdims=True)).mean(axis=-1)
    else:
        # A high power of a positive matrix has its principal eigenvector in every column.
        power = matrices
        for _ in range(20):
            power = power @ power
            power /= power.sum(axis=(-2, -1), keepdims=True)
        weights = power.sum(axis=-1)
    if size < 3:
        return weights, np.zeros(matrices.shape[:-2])
    eigenvalue = ((matrices @ weights[..., None])[..., 0] / weights).mean(axis=-1)
    return weights, np.maximum((eigenvalue - size) / (size - 1) / _RANDOM_INDEX[size - 3], 0).round(14)


def _revisions(matrix: Floats, judged: list[tuple[int, int]], names: list[str], weighting: str) -> tuple[Revision, ...]:
    """Change the judgement that can help most, by as little as mends the set; and so on, if one is not enough."""
    found: list[Revision] = []
    left, ratio = list(judged), float(_solve(matrix, weighting)[1])
    while ratio >= INCONSISTENT and left and len(found) < _MOST_REVISIONS:
        trials = np.tile(matrix, (len(left), len(_SAATY_SCALE), 1, 1))
        for trial, (one, other) in zip(trials, left, strict=True):
            trial[:, one, other], trial[:, other, one] = _SAATY_SCALE, 1 / _SAATY_SCALE
        ratios = _solve(trials, weighting)[1]
        pair = int(ratios.min(axis=1).round(10).argmin())
        one, other = left.pop(pair)
        # A ratio that would be shown as 0.10 is not offered as a cure.
        mends, moves = ratios[pair] < INCONSISTENT - 0.005, np.abs(np.log(_SAATY_SCALE / matrix[one, other]))
        value = np.where(mends, moves, np.inf).argmin() if mends.any() else ratios[pair].argmin()
        if ratios[pair, value] >= ratio:
            break
        given, matrix, ratio = float(matrix[one, other]), trials[pair, value], float(ratios[pair, value])
        found.append(Revision(names[one], names[other], given, float(_SAATY_SCALE[value]), ratio))
    return tuple(found)


def _as_judged(value: float) -> str:
    return f"{value:.3g}" if value > 0.999 else f"1/{1 / value:.3g}"


def _inconsistency(judge: Judge) -> str:
    whose = f"the comparisons of {quoted(judge.name)}" if judge.name else "the comparisons"
    text = (
        f"{whose} are inconsistent: their consistency ratio is {judge.consistency_ratio:.3f}, and should be under 0.1."
    )
    changes = [
        f"{quoted(change.criterion)} against {quoted(change.against)} "
        f"({_as_judged(change.suggested)} in place of {_as_judged(change.given)})"
        for change in judge.revisions
    ]
    if not changes:
        return f"{text} Judge them afresh, from 1/9 to 9."
    ratio = judge.revisions[-1].consistency_ratio
    rest = " Judge the rest afresh too." if ratio >= INCONSISTENT else ""
    return f"{text} Revisit {listed(changes)}, which would bring it to {ratio:.3f}.{rest}"
