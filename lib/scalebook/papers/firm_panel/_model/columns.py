"""What a panel's columns allow, and what each further one would add."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from scalebook.errors import DataError
from scalebook.measures._panel import as_panel, numbers, require_columns
from scalebook.papers.firm_panel._parameters import Parameters

OUTPUTS = ("output", "sales", "value_added")
PAPER_INPUTS = ("labor", "capital", "software", "hardware")
PRICES = ("wage", "software_price")
INPUTS = ("capital", "labor", "materials", "software", "hardware")
# The quantities and prices, which a file holds either all in levels or all in logs.
LEVELS = (*OUTPUTS, *INPUTS, *PRICES, "wage_bill", "software_investment")
# The counts that stand for a firm's scale in Table 4.
SCOPE = ("plants", "occupational_layers", "export_markets", "exported_products")

_UNLOCKS = {
    ("capital", "labor"): "a Cobb-Douglas production function",
    (*PAPER_INPUTS, *PRICES): "the paper's estimator, in which returns to scale vary with size",
    ("wage_bill",): "the labor share",
    ("materials",): "the elasticity of gross output to materials",
    ("industry",): "concentration within industries, and estimates for each",
    ("region",): "errors clustered by region",
}


class Plan(NamedTuple):
    """The estimator for a panel, with `parameters` changed to what its columns allow.

    `inputs` are those of the dynamic-panel Cobb-Douglas; they are empty if the paper's is used.
    """

    parameters: Parameters
    inputs: tuple[str, ...]

    @property
    def columns(self) -> tuple[str, ...]:
        """The output and the inputs."""
        return (self.parameters.output_measure, *(self.inputs or PAPER_INPUTS))


def completed(given: pd.DataFrame) -> pd.DataFrame:
    """The panel without its empty quantities, and with a wage or a wage bill from the other."""
    panel = as_panel(given)
    held = [name for name in LEVELS if name in panel]
    require_columns(panel, held)
    if empty := [x for x in held if pd.isna(panel[x].iloc[0]) and panel[x].isna().all()]:
        panel = panel.drop(columns=empty)
    if "labor" not in panel or ("wage" in panel) == ("wage_bill" in panel):
        return panel
    labor = numbers(panel, "labor")
    if "wage" in panel:
        return panel.assign(wage_bill=numbers(panel, "wage") * labor)
    return panel.assign(wage=numbers(panel, "wage_bill") / np.where(labor > 0, labor, np.nan))


def lacking(panel: pd.DataFrame, names: Sequence[str]) -> list[str]:
    return [name for name in names if name not in panel]


def first_of(panel: pd.DataFrame, names: Sequence[str]) -> str:
    for name in names:
        if name in panel:
            return name
    raise DataError("The panel has no column named output, sales or value_added.")


def size_column(panel: pd.DataFrame) -> str:
    """Sales, or the nearest thing to them."""
    return first_of(panel, ("sales", "value_added", "output"))


def income_column(panel: pd.DataFrame) -> str:
    """What labor has a share of: value added, or the nearest thing to it."""
    return first_of(panel, ("value_added", "sales", "output"))


def plan_for(panel: pd.DataFrame, p: Parameters) -> Plan:
    """The richest estimator that a `completed` panel allows. It needs capital and labor."""
    output: str = p.output_measure
    if output == "output" and output not in panel:
        output = size_column(panel) if "materials" in panel else income_column(panel)
    require_columns(panel, [output, "capital", "labor"])
    p = p.replace(output_measure=output)
    if not (absent := lacking(panel, (*PAPER_INPUTS, *PRICES))):
        return Plan(p, ())
    if p.specification == "ces":
        raise DataError(f"The CES needs {listed(absent)}. Try the specification cobb_douglas.")
    inputs = [name for name in INPUTS if name in panel]
    if output == "value_added" and "materials" in inputs:
        inputs.remove("materials")  # they are already netted out
    is_papers = set(inputs) == set(PAPER_INPUTS)
    return Plan(p.replace(specification="cobb_douglas"), () if is_papers else tuple(inputs))


def choices_made(given: pd.DataFrame, p: Parameters, plan: Plan | None) -> Iterator[str]:
    """What was made of the columns `given`, and what each further one would unlock."""
    panel = completed(given)
    if plan is not None:
        output, *inputs = plan.columns
        if plan.inputs or plan.parameters.specification != p.specification:
            yield f"The estimate is a Cobb-Douglas in {listed(inputs)}."
        if output != p.output_measure:
            yield f"With no column output, {output} stands for it, so markups pass for costs."
        if "materials" in panel and "materials" not in inputs:
            yield "The estimate leaves out materials, so its output should be net of them."
        if "wage" not in given and plan.parameters.specification != "cobb_douglas":
            yield "The wage is wage_bill over labor, so it also reflects each firm's mix of skills."
    if "wage_bill" in panel and "value_added" not in panel:
        yield f"With no column value_added, the labor share is a share of {income_column(panel)}."
    unlocks = [
        f"{listed(absent)} would give {gain}"
        for names, gain in _UNLOCKS.items()
        if (absent := lacking(panel, names))
        and (names != ("materials",) or lacking(panel, (*PAPER_INPUTS, *PRICES)))
    ]
    if unlocks:
        yield (
            f"Further columns: {'; '.join(unlocks)}. If the file has one under another header, "
            "name it in data_columns, as in emp=labor."
        )


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
