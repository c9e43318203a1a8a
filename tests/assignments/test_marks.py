"""Each kind of work, marked by nbgrader, loses exactly the marks that it should."""

import re

import nbformat

# The cells in answers/ replace the model's. Each entry is the marks lost, and where.
LOSSES = {
    "a1_alloy": {
        "hard_coded": (
            40,
            "alloy_energy cold_averages error_bars exact_averages hidden_drift",
        ),
        "wrong": (39, "alloy_energy cold_averages flip_step hidden_drift"),
        "borrowed": (25, "cold_averages error_bars exact_averages hidden_drift"),
    },
    "a2_petersen": {
        "hard_coded": (45, "fields inverse log_z shift"),
        "wrong": (30, "fields large_noise log_z"),
        "borrowed": (25, "log_z shift"),
    },
    "a3_write_hmc": {
        "hard_coded": (40, "infinite_range_dynamics ladder one_well two_wells"),
        "wrong": (33, "divergence ladder lattice_dynamics two_wells"),
        "borrowed": (60, "divergence hmc_step ladder leapfrog one_well two_wells"),
    },
    "a4_honeycomb": {
        "hard_coded": (30, "fit honeycomb_point unseen_point"),
        "wrong": (40, "fit honeycomb_point square susceptibility unseen_point"),
        "borrowed": (30, "binder honeycomb_point susceptibility unseen_point"),
    },
    "a5_find_the_bug": {
        "hard_coded": (43, "evidence round_trip trial volume"),
        "wrong": (13, "evidence safe_flip"),
        "borrowed": (25, "evidence safe_flip"),
    },
}


def test_each_kind_of_work_gets_its_marks(name, submission, grade, tmp_path):
    kinds = ["model", "different", "blank", *LOSSES[name]]
    rows = grade({f"{kind}/{name}.ipynb": submission(name, kind) for kind in kinds})
    assert [row["status"] for row in rows] == ["marked"] * len(kinds)
    rows = {row["student"]: row for row in rows}

    losses = {
        kind: (
            float(row["code_max"]) - float(row["code_marks"]),
            row["lost"].replace("test_", ""),
        )
        for kind, row in rows.items()
        if kind != "blank"
    }
    assert losses == {"model": (0, ""), "different": (0, ""), **LOSSES[name]}
    assert float(rows["blank"]["code_marks"]) == 0

    model = nbformat.read(tmp_path / "marks" / rows["model"]["marked_notebook"], 4)
    outputs = [output for cell in model.cells for output in cell.get("outputs", [])]
    assert [output.evalue for output in outputs if output.output_type == "error"] == []
    stated = re.search(r"(\d+) for code and (\d+) for written", model.cells[0].source)
    maxima = float(rows["model"]["code_max"]), float(rows["model"]["written_max"])
    assert maxima == tuple(map(float, stated.groups()))
