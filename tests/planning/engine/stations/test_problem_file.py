import json
import math

import numpy as np
import pytest

from ierms_core.errors import Refusal
from planning.engine.stations.problem_file import solve_document

DOCUMENT = {
    "kind": "stations",
    "model": "max-cover",
    "stations": 1,
    "limit": 8,
    "mandatory_limit": 15,
    "weights": [3, 1],
    "costs": [[2.5, None], [9, 4]],
    "required": [0],
    "forbidden": [],
}


def test_a_problem_file_gives_plain_json(tmp_path):
    result = json.loads(json.dumps(solve_document(DOCUMENT, tmp_path), allow_nan=False))
    expected = {"status": "optimal", "objective": 3, "bound": 3, "open": [0], "uncovered": [1]}
    assert expected.items() <= result.items()
    assert result["seconds"] > 0


@pytest.mark.parametrize(("dtype", "order"), [("<f4", "C"), ("<f8", "F"), (">f4", "C")])
def test_costs_from_a_file_beside_the_problem(tmp_path, dtype, order):
    np.save(tmp_path / "costs.npy", np.array([[2.5, np.inf], [9, 4]], dtype=dtype, order=order))
    assert solve_document(DOCUMENT | {"costs": "costs.npy"}, tmp_path, 5)["objective"] == 3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "best"}, "must be one of set-cover"),
        ({"model": None}, "needs “model”"),
        ({"limit": None}, "max-cover model needs “limit”"),
        ({"mandatory": 15}, "“mandatory” is not a field"),
        ({"limit": "8"}, "“limit” must be a number"),
        ({"limit": math.nan}, "“limit” must be a number"),
        ({"limit": -1}, "“limit” must be a number"),
        ({"stations": 1.5}, "whole number"),
        ({"stations": True}, "whole number"),
        ({"busy": 1}, "below 1"),
        ({"secondary_limit": 7}, "not be below"),
        ({"costs": []}, "a row per point"),
        ({"costs": [[], []]}, "a column per site"),
        ({"costs": [1, 2]}, r"costs\[0\]” must be a list"),
        ({"costs": [[1, 2], [3]]}, "Row 1 of “costs” has 1 entries"),
        ({"costs": [[1, 2], [3, "4"]]}, r"costs\[1\]\[1\]"),
        ({"costs": [[1, -2], [3, 4]]}, r"costs\[0\]\[1\]"),
        ({"costs": [[1, 10**400], [3, 4]]}, r"costs\[0\]\[1\]"),
        ({"weights": [1]}, "each of the 2 rows"),
        ({"weights": [1, None]}, r"weights\[1\]"),
        ({"weights": [1, math.inf]}, r"weights\[1\]"),
        ({"required": [2]}, "numbered from 0 to 1"),
        ({"required": [-1]}, "numbered from 0 to 1"),
        ({"required": 0}, "list of site indices"),
        ({"forbidden": [0]}, "both required and forbidden"),
    ],
)
def test_bad_documents_are_refused_with_the_cause(tmp_path, change, message):
    with pytest.raises(Refusal, match=message):
        solve_document(DOCUMENT | change, tmp_path)


def test_bad_cost_files_are_refused_with_the_cause(tmp_path):
    folder = tmp_path / "problem"
    folder.mkdir()
    np.save(tmp_path / "outside.npy", np.ones((2, 2)))
    (folder / "link.npy").symlink_to(tmp_path / "outside.npy")
    np.save(folder / "objects.npy", np.array([[1, None], [2, 3]], dtype=object))
    np.save(folder / "nan.npy", np.array([[1, 2], [np.nan, 3]]))
    np.save(folder / "flat.npy", np.ones(2))
    whole = (folder / "nan.npy").read_bytes()
    (folder / "cut.npy").write_bytes(whole[:-8])
    (folder / "garbled.npy").write_bytes(whole.replace(b"}", b" "))
    (folder / "empty.npy").touch()
    causes = {
        "own folder": ["../outside.npy", str(tmp_path / "outside.npy"), "link.npy", "costs.csv"],
        "no file": ["absent.npy"],
        "cannot be read": ["objects.npy", "cut.npy", "garbled.npy", "empty.npy"],
        "site 0 to point 1 is nan": ["nan.npy"],
        "a row per point": ["flat.npy"],
    }
    for message, names in causes.items():
        for name in names:
            with pytest.raises(Refusal, match=message):
                solve_document(DOCUMENT | {"costs": name}, folder)
