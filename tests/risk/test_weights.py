"""The weights of the criteria."""

import numpy as np
import pytest
from risk.teams import rank

from onstream import InputError

ROWS = [["cause", "a", "b", "c", "d"], ["P", "M", "L", "L", "M"], ["Q", "L", "M", "M", "L"]]
FAIR = [[1, 2, 5, 3], [1 / 2, 1, 2, 2], [1 / 5, 1 / 2, 1, 1 / 3], [1 / 3, 1 / 2, 3, 1]]
SLIP = [[1, 2, 4, 1 / 8], [1 / 2, 1, 2, 4], [1 / 4, 1 / 2, 1, 2], [8, 1 / 4, 1 / 2, 1]]  # 1/8 for 8


def eigen(matrix):
    values, vectors = np.linalg.eig(np.array(matrix))
    vector = vectors[:, values.real.argmax()].real
    return vector / vector.sum(), (values.real.max() - 4) / 3 / 0.89


def weights_of(result):
    return [criterion.weight for criterion in result.criteria]


def test_a_matrix_and_its_pairs_give_the_principal_eigenvector(tmp_path):
    pairs = [{"more": "abcd"[i], "less": "abcd"[j], "times": FAIR[i][j]} for i, j in np.argwhere(np.array(FAIR) > 1)]
    for result in (rank(tmp_path, ROWS, comparisons=FAIR), rank(tmp_path, ROWS, pairs=pairs)):
        assert weights_of(result) == pytest.approx(eigen(FAIR)[0], rel=1e-12)
        assert (result.consistency_ratio, result.warnings) == (pytest.approx(eigen(FAIR)[1]), ())


def test_missing_pairs_are_inferred_with_a_warning(tmp_path):
    result = rank(tmp_path, ROWS, pairs=[{"more": more, "less": less, "times": 2} for more, less in ("ab", "bc", "cd")])
    assert weights_of(result) == pytest.approx(np.array([8, 4, 2, 1]) / 15)
    assert "3 of the 6 pairs" in result.warnings[0]


def test_several_people_are_joined_by_the_geometric_mean_and_checked_each(tmp_path):
    result = rank(tmp_path, ROWS, judges=[{"name": "Ann", "comparisons": FAIR}, {"name": "Bo", "comparisons": SLIP}])
    assert weights_of(result) == pytest.approx(eigen(np.sqrt(np.multiply(FAIR, SLIP)))[0])
    (warning,) = result.warnings
    assert '"Bo" are inconsistent' in warning
    assert 'Revisit "a" against "d"' in warning


@pytest.mark.parametrize("seed", range(12))
def test_the_suggested_values_do_mend_the_set(tmp_path, seed):
    logs = np.triu(np.log(np.random.default_rng(seed).choice([1 / 7, 1 / 3, 2, 5, 9], (4, 4))), 1)
    matrix = np.exp(logs - logs.T)
    result = rank(tmp_path, ROWS, comparisons=matrix)
    assert bool(result.warnings) == (eigen(matrix)[1] >= 0.1)
    for change in result.judges[0].revisions:
        row, column = "abcd".index(change.criterion), "abcd".index(change.against)
        matrix[row, column], matrix[column, row] = change.suggested, 1 / change.suggested
        assert change.consistency_ratio == pytest.approx(eigen(matrix)[1], abs=1e-12)
    assert eigen(matrix)[1] < 0.1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"comparisons": FAIR[:3]}, "3 rows for 4 criteria"),
        ({"comparisons": [*FAIR[:3], [3, 1 / 2, 3, 1]]}, "reciprocal, 1/3, and not 3"),
        ({"comparisons": [*FAIR[:3], [1, 1]]}, '"d" have 2 values'),
        ({"pairs": [{"more": "a", "less": "b", "times": 2}]}, 'leads from "a" to "c" or "d"'),
        ({"pairs": [{"more": "a", "less": "e", "times": 2}]}, 'no criterion "e"'),
        ({"weights": {"a": 1, "b": 1, "c": 1}}, 'no weight for "d"'),
        ({"weights": [0, 0, 0, 0]}, "every weight is 0"),
        ({"weights": [1, 1, 1, 1], "comparisons": FAIR}, "Keep one"),
    ],
)
def test_refusals(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        rank(tmp_path, ROWS, **keys)
