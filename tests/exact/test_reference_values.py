"""Every exact solution against a table that was computed without this package."""

import json
from pathlib import Path

import pytest

from ising_teach import IsingModel, exact, lattices

TABLE = json.loads(Path(__file__).with_name("exact_values.json").read_text())
ALL_FIELDS = ("log_z", "energy", "m", "abs_m", "m2")


@pytest.mark.parametrize("row", TABLE["by_summing_all_states"], ids=lambda r: r["lattice"])
def test_small_models(row):
    kind, size = row["lattice"].split()
    shape = [int(side) for side in size.split("x")]
    beta, J, h = row["beta"], row["J"], row["h"]
    if kind == "all_to_all":
        lattice = lattices.all_to_all(*shape)
        solutions = [(exact.infinite_range(*shape, beta, J, h), ALL_FIELDS)]
    elif kind == "chain":
        lattice = lattices.chain(*shape)
        solutions = [(exact.chain(*shape, beta, J, h), ("log_z", "energy", "m", "m2"))]
    else:
        lattice = lattices.hypercubic(shape)
        solutions = [(exact.square(shape, beta, J), ("log_z", "energy"))] if h == 0 else []
    solutions.append((exact.enumeration(IsingModel(lattice, beta, J, h)), ALL_FIELDS))
    for result, fields in solutions:
        for field in fields:
            assert getattr(result, field) == pytest.approx(row[field], abs=1e-11), field


@pytest.mark.parametrize(
    "row",
    TABLE["square_J1_h0_by_kaufman_at_40_digits"],
    ids=lambda row: f"{row['L']}, {row['beta']:.2f}",
)
def test_kaufman(row):
    result = exact.square(row["L"], row["beta"])
    found = [result.log_z / row["L"] ** 2, result.energy, result.specific_heat]
    expected = [row["log_z_per_site"], row["energy"], row["specific_heat"]]
    assert found == pytest.approx(expected, abs=1e-11)
