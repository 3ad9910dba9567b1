import pytest

from radioshed.models.cases.solver import case_solver
from shared_data import vectors


def test_gas_vectors():
    solve = case_solver("p676")
    for record in vectors("p676"):
        tolerance = {"rel": 1e-9} if record["edition"] == "P.676-13" else {"abs": 1e-7}
        result = solve(record)
        for key, expected in record["expected"].items():
            assert result[key] == pytest.approx(expected, **tolerance), record["id"]


@pytest.mark.parametrize("method", ["p838", "p530"])
def test_rain_and_multipath_vectors(method):
    solve = case_solver(method)
    for record in vectors(method):
        result = solve(record)
        for key, expected in record.get("expected_with_p530_19", record["expected"]).items():
            assert result[key] == pytest.approx(expected, rel=1e-6, abs=0), record["id"]


def test_cloud_vectors_of_both_editions():
    solve = case_solver("p840")
    for record in vectors("p840"):
        expected = record["expected"]["attenuation_db"]
        assert solve(record)["attenuation_db"] == pytest.approx(expected, abs=1e-6), record["id"]
