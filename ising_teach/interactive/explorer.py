"""Controls that rerun a function, for readers who have a kernel."""

import inspect
import math
import os
from collections.abc import Callable
from numbers import Real
from typing import Any

import matplotlib.pyplot as plt


def explore(function: Callable[..., object], /, **ranges: tuple | list) -> None:
    """Call `function`, which draws or prints, and call it again when a control is released.

    Each keyword names one of its parameters, and gives `(low, high, step)` for a slider or
    a list of choices for a menu. A control starts at the parameter's default, or at its
    first value if there is none. An error in the first call is raised here.

    Where `ISING_TEACH_STATIC` is set, as in a build of the book, there are no controls.
    """
    parameters = inspect.signature(function).parameters
    start = {}
    for name, allowed in ranges.items():
        if name not in parameters:
            raise TypeError(
                f"The function has no parameter {name!r}: choose from {list(parameters)}."
            )
        start[name] = _first_value(name, allowed, parameters[name].default)
    if os.environ.get("ISING_TEACH_STATIC"):
        function(**start)
    else:
        _show_controls(function, ranges, start)


def _first_value(name: str, allowed: tuple | list, default: Any) -> Any:
    is_menu = isinstance(allowed, list) and len(allowed) > 0
    is_slider = (
        isinstance(allowed, tuple)
        and len(allowed) == 3
        and all(isinstance(value, Real) and math.isfinite(value) for value in allowed)
        and allowed[0] < allowed[1]
        and allowed[2] > 0
    )
    if not (is_menu or is_slider):
        raise ValueError(
            f"{name} is {allowed!r}: give a list of choices, or (low, high, step) with low "
            "below high and a positive step."
        )
    if default is inspect.Parameter.empty:
        return allowed[0]
    if not (default in allowed if is_menu else allowed[0] <= default <= allowed[1]):
        raise ValueError(
            f"The default {name}={default!r} is outside {allowed!r}: change one of them."
        )
    return default


def _show_controls(
    function: Callable[..., object], ranges: dict[str, Any], start: dict[str, Any]
) -> None:
    # Imported here, so that the other figures work without them.
    import ipywidgets
    from IPython.display import display

    controls, output = {}, ipywidgets.Output()
    for name, allowed in ranges.items():
        options = {"description": name, "value": start[name]}
        options["style"] = {"description_width": "7em"}
        if isinstance(allowed, list):
            controls[name] = ipywidgets.Dropdown(options=allowed, **options)
            continue
        options |= dict(zip(("min", "max", "step"), allowed), continuous_update=False)
        if all(isinstance(value, int) for value in (*allowed, start[name])):
            controls[name] = ipywidgets.IntSlider(**options)
        else:
            decimals = len(f"{allowed[2]:.12f}".rstrip("0").partition(".")[2])
            options["readout_format"] = f".{max(decimals, 2)}f"
            controls[name] = ipywidgets.FloatSlider(**options)

    def run() -> None:
        output.clear_output(wait=True)
        function(**{name: control.value for name, control in controls.items()})
        plt.show()

    def rerun(_change: object) -> None:
        with output:  # shows any error below the controls
            run()

    display(ipywidgets.VBox([*controls.values(), output]))
    for control in controls.values():
        control.observe(rerun, "value")
    # Leaving `with output` through an error would swallow it, and hide a broken cell.
    output.__enter__()
    try:
        run()
    finally:
        output.__exit__(None, None, None)
