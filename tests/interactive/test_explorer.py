import warnings

import matplotlib.pyplot as plt
import nbformat
import pytest
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from ising_teach.interactive import explore


@pytest.fixture(autouse=True)
def as_for_a_reader(monkeypatch):
    monkeypatch.delenv("ISING_TEACH_STATIC", raising=False)


def run_in_kernel(code):
    cell = nbformat.v4.new_code_cell(f"from ising_teach.interactive import explore\n{code}")
    return NotebookClient(nbformat.v4.new_notebook(cells=[cell]), timeout=120).execute()


def test_controls_start_at_the_defaults_and_rerun_the_function(monkeypatch):
    shown, calls = [], []
    monkeypatch.setattr("IPython.display.display", shown.append)

    def record(kind, beta=0.35, size=16, untouched=7):
        calls.append((kind, beta, size, untouched))

    assert explore(record, kind=["hot", "cold"], beta=(0, 1, 0.05), size=(4, 32, 4)) is None
    kind, beta, size, _output = shown[0].children
    assert not beta.continuous_update
    kind.value, size.value = "cold", 8
    assert calls == [("hot", 0.35, 16, 7), ("cold", 0.35, 16, 7), ("cold", 0.35, 8, 7)]
    assert isinstance(calls[-1][2], int)


@pytest.mark.parametrize(
    "allowed",
    [(0, 1), (1, 0, 0.1), (0, 1, 0), (0, float("inf"), 1), ("a", "b", "c"), [], 3],
)
def test_a_malformed_range_is_refused(allowed):
    with pytest.raises(ValueError, match=r"give a list of choices, or \(low, high, step\)"):
        explore(lambda x=0.5: None, x=allowed)


@pytest.mark.parametrize("allowed", [(1, 2, 0.1), [1, 2]])
def test_a_default_is_never_silently_moved(allowed):
    with pytest.raises(ValueError, match=r"default x=0\.5 is outside"):
        explore(lambda x=0.5: None, x=allowed)


def test_an_unknown_parameter_is_refused():
    with pytest.raises(TypeError, match="no parameter 'y'"):
        explore(lambda x=0.5: None, y=[1])


def test_text_figures_warnings_and_later_errors_are_shown_as_text(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)

    def draw(x=1):
        plt.subplots()[1].plot([0, 1 / x])
        print("<b>", x)
        warnings.warn("too short", stacklevel=1)

    before = plt.get_fignums()
    explore(draw, x=[0, 1, 2])
    menu, output = shown[0].children
    assert "&lt;b&gt; 1\nWarning: too short" in output.value
    assert output.value.count("<img") == 1
    menu.value = 0
    assert "ZeroDivisionError" in output.value
    menu.value = 2
    assert "&lt;b&gt; 2" in output.value
    assert plt.get_fignums() == before


def test_an_error_fails_the_cell():
    with pytest.raises(CellExecutionError, match="ZeroDivisionError"):
        run_in_kernel("explore(lambda x=0: 1 / x, x=[0, 1])")


def test_a_static_build_runs_the_function_and_makes_no_widget(monkeypatch):
    monkeypatch.setenv("ISING_TEACH_STATIC", "1")
    notebook = run_in_kernel("explore(lambda x=2: print(x), x=[1, 2])")
    assert [output.get("text") for output in notebook.cells[0].outputs] == ["2\n"]
    assert "widgets" not in notebook.metadata
