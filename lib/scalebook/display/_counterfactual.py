"""From a notebook's parameters cell to its results."""

import ast
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from scalebook.core import BaseParameters, BaseSolution
from scalebook.display._output import emit
from scalebook.display._prose import say
from scalebook.display._tables import show_table, value_in_words
from scalebook.papers._record import RESULT_MIME, result_record

Parameters = TypeVar("Parameters", bound=BaseParameters)

# The first line of the parameters cell, and of the cell that papermill injects after it.
_HEADING = "# Parameters"


def read_parameters(kind: type[Parameters], namespace: Mapping[str, Any]) -> Parameters:
    """The parameters set in a notebook; pass `globals()`.

    A misspelt name in the parameters cell, or one given to papermill, is an error.
    """
    names = list(kind.model_fields)
    cells = [cell for cell in namespace.get("In", []) if cell.startswith(_HEADING)]
    if cells:
        names += [
            node.id
            for node in ast.walk(ast.parse(cells[-1]))
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        ]
    return kind(**{name: namespace[name] for name in names if name in namespace})


def show_counterfactual(
    baseline: BaseSolution, yours: BaseSolution, headline: Sequence[str] = ()
) -> None:
    """Show what changed and both sets of results, and leave the record that batch runs read.

    The results named in `headline` are shown, with the others folded; by default, all are shown.
    """
    import pandas as pd

    before, after = baseline.parameters.flat(), yours.parameters.flat()
    changed = [name for name in before | after if before.get(name) != after.get(name)]
    if changed:
        settings = {
            column: [value_in_words(values.get(name, "")) for name in changed]
            for column, values in (("Baseline", before), ("Yours", after))
        }
        show_table(pd.DataFrame(settings, index=changed), "The parameters that you changed")
    else:
        say("No parameter has been changed, so your results are the baseline's.")
    results = pd.DataFrame({"Baseline": baseline.results, "Yours": yours.results})
    results["Difference"] = results["Yours"] - results["Baseline"]
    leading = [name for name in headline if name in results.index]
    if leading:
        show_table(results.loc[leading], "Your results against the baseline", digits=None)
    show_table(results, "All results", digits=None, folded=bool(leading))
    chapter = type(yours.parameters).__module__.split(".")[2]
    emit({RESULT_MIME: result_record(chapter, yours)})
