"""From a notebook's parameters cell to its results."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, TypeVar

from scalebook._names import unknown_name
from scalebook._warnings import quiet
from scalebook.core import BaseParameters, BaseSolution
from scalebook.core._solver import chapter_of, solver_of
from scalebook.display._comparison import show_alone, show_comparison
from scalebook.display._output import emit
from scalebook.display._parameters_cell import BASELINE_PRESET, stray_names
from scalebook.display._prose import as_text, say
from scalebook.display._tables import show_table, value_in_words
from scalebook.errors import ParameterError, ScalebookError
from scalebook.papers._record import RESULT_MIME, result_record

Parameters = TypeVar("Parameters", bound=BaseParameters)


@contextlib.contextmanager
def _without_traceback() -> Iterator[None]:
    """Have IPython show only the message, since the cause is a value and not a line of code."""
    try:
        yield
    except ScalebookError as error:
        lines = f"{type(error).__name__}: {error}".splitlines()
        error._render_traceback_ = lines.copy  # type: ignore[attr-defined]
        raise


@_without_traceback()
def read_parameters(kind: type[Parameters], namespace: Mapping[str, Any]) -> Parameters:
    """The parameters set in a notebook; pass `globals()`.

    A misspelt name in the parameters cell, or one given to papermill, is an error. A variable of
    your own may stand there if the code uses it, or if its name starts with an underscore.
    """
    fields = list(kind.model_fields)
    if strays := stray_names(fields, namespace):
        advice = (
            "If you meant a variable of your own, use it or start its name with an underscore. "
            f"If you have removed it, run `del {', '.join(strays)}`."
        )
        raise ParameterError("\n".join([*map(kind._unknown, strays), advice]))
    return kind(**{name: namespace[name] for name in fields if name in namespace})


@_without_traceback()
def solve_counterfactual(paper: ModuleType, namespace: Mapping[str, Any]) -> tuple[Any, Any]:
    """The solutions at the baseline and at the parameters set in a notebook; pass `globals()`.

    The baseline is the paper's defaults, or the preset that the variable `baseline_preset` names.
    The notebook's own `baseline` is not solved again. Warnings are left for `show_counterfactual`.
    """
    chosen = read_parameters(paper.Parameters, namespace)
    preset = namespace.get(BASELINE_PRESET)
    if preset is not None and str(preset) not in paper.PRESETS:
        raise ParameterError(unknown_name("preset", str(preset), paper.PRESETS))
    start = paper.Parameters() if preset is None else paper.PRESETS[str(preset)]
    known = namespace.get("baseline")
    solved = {known.parameters: known} if isinstance(known, BaseSolution) else {}
    with quiet():
        for parameters in (chosen, start):
            if parameters not in solved:
                solved[parameters] = paper.solve(parameters)
    return solved[start], solved[chosen]


def show_counterfactual(
    baseline: BaseSolution | None, yours: BaseSolution, headline: Sequence[str] = ()
) -> None:
    """Show what changed, your warnings, what happened and the figures; leave a record for runs.

    The results named in `headline` lead, and the others are folded. By default they are the
    solution's `HEADLINE`. With no `baseline`, your results stand alone.
    """
    if baseline is None:
        show_alone(yours)
    else:
        _show_changes(baseline.parameters, yours.parameters)
        show_comparison(baseline, yours, headline)
    record = result_record(chapter_of(type(yours.parameters)), yours)
    # Provenance changes with every edit of the code, and so would each stored notebook.
    emit({RESULT_MIME: {key: value for key, value in record.items() if key != "provenance"}})


def compare_with(baseline: BaseSolution) -> Callable[[BaseParameters], None]:
    """For `explore`: a function that solves its parameters and shows them against `baseline`."""

    def show(parameters: BaseParameters) -> None:
        is_same = parameters == baseline.parameters
        with quiet():
            yours = baseline if is_same else solver_of(parameters)(parameters)
        show_comparison(baseline, yours, always_tabulate=True)

    return show


def _show_changes(baseline: BaseParameters, yours: BaseParameters) -> None:
    import pandas as pd

    before, after = baseline.flat(), yours.flat()
    changed = [name for name in after | before if before.get(name) != after.get(name)]
    paper = sys.modules.get(f"scalebook.papers.{chapter_of(type(baseline))}")
    presets = [name for name, one in getattr(paper, "PRESETS", {}).items() if one == baseline]
    if presets and baseline != type(baseline)():
        say(f"The baseline here is the preset **{as_text(presets[0])}**.")
    if not changed:
        say("No parameter has been changed, so these are the baseline's figures.")
        return
    meanings = {record["name"]: record["meaning"] for record in yours.describe()}
    columns = {
        column: [value_in_words(values.get(name, "")) for name in changed]
        for column, values in (("Baseline", before), ("Yours", after))
    }
    columns["Meaning"] = [meanings.get(name.partition(".")[0], "") for name in changed]
    show_table(pd.DataFrame(columns, index=changed), "The parameters that you changed")
