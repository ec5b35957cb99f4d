"""The parameters of Table 2, for any number of occupations."""

from collections.abc import Iterator
from typing import Literal

from scalebook._names import unknown_name
from scalebook.core import CHOSEN, BaseParameters, inferred, parameter, printed

_TABLE_2 = printed("Table 2", digits=3)
_EACH = "occupations"
ESTIMABLE = (
    "productivity",
    "skill_weight",
    "skill_substitution",
    "span_of_control",
    "skill_spread",
    "workers_per_firm",
    "occupation_substitution",
    "firm_spread",
)


class Parameters(BaseParameters):
    """Technology and the distributions of types. A list has one value for each occupation."""

    occupations: tuple[str, ...] = parameter(
        ("blue", "white"), "P", "Names of the occupations", printed("section 2")
    )
    productivity: tuple[float, ...] = parameter(
        (0.322, 0.672), "A", "Productivity of the occupation", _TABLE_2, above=0, over=_EACH
    )
    skill_weight: tuple[float, ...] = parameter(
        (0.038, 0.037), "γ", "Weight of the worker's type against the firm's", _TABLE_2,
        above=0, below=1, over=_EACH,
    )  # fmt: skip
    skill_substitution: tuple[float, ...] = parameter(
        (0.869, 0.941), "σ", "Elasticity of substitution between the two types; at most 1",
        _TABLE_2, above=0, over=_EACH,
    )  # fmt: skip
    span_of_control: tuple[float, ...] = parameter(
        (0.278, 0.171), "α", "Elasticity of the occupation's services to its head count",
        _TABLE_2, above=0, below=1, over=_EACH,
    )  # fmt: skip
    skill_spread: tuple[float, ...] = parameter(
        (0.516, 0.401), "s", "Standard deviation of workers' log types", _TABLE_2,
        above=0, over=_EACH,
    )  # fmt: skip
    workers_per_firm: tuple[float, ...] = parameter(
        (9.36, 2.71), "C", "Workers in the occupation for each firm in the economy",
        inferred("the mean of each 2005 model column of Table 4"), above=0, over=_EACH,
    )  # fmt: skip
    occupation_substitution: float = parameter(
        0.390, "ρ", "Elasticity of substitution between occupations; not 1", _TABLE_2, above=0
    )
    firm_spread: float = parameter(
        0.527, "s_y", "Standard deviation of firms' log types", _TABLE_2, above=0
    )
    revenue_curvature: float = parameter(
        1.0, "λ", "Elasticity of revenue to the bundle of services: one over the markup",
        printed("Table 2"), above=0, at_most=1,
    )  # fmt: skip
    markup_rise: float = parameter(
        0.0, "κ", "Rise in the markup 1/λ from the lowest firm type to the highest", CHOSEN
    )
    span_elasticity: tuple[float, ...] | None = parameter(
        None, "η", "Elasticity of α to firm type at the median firm; none means 0", CHOSEN,
        over=_EACH,
    )  # fmt: skip
    size_floor: float = parameter(
        5.0, "L_min", "Fewest workers that a firm needs to count in the size percentiles",
        inferred("Table 3, as the sample rule of section 3"), at_least=0,
    )  # fmt: skip
    euros_per_unit: float = parameter(
        1e6, "", "Euros in one unit of the model's revenue", inferred("the level of Table 4"),
        above=0,
    )  # fmt: skip
    data: str | None = parameter(
        None, "", "A table of firms in size bins, on which to estimate before solving", CHOSEN,
        is_path=True,
    )  # fmt: skip
    data_columns: tuple[str, ...] = parameter(
        (), "", "Headers of that table to rename, each as 'their name=our name'", CHOSEN
    )
    data_decimal: Literal["auto", "point", "comma"] = parameter(
        "auto", "", "The decimal mark of that table", CHOSEN
    )
    data_sheet: str | None = parameter(
        None, "", "Its sheet, in a workbook; by default, the one with the columns", CHOSEN
    )
    data_encoding: str | None = parameter(
        None, "", "Its text encoding, such as cp1251; by default, detected", CHOSEN
    )
    estimated: tuple[str, ...] = parameter(
        ESTIMABLE, "", "Parameters to estimate on that table; the others keep their values", CHOSEN
    )
    decile_weights: Literal["variance", "precision"] = parameter(
        "variance", "", "Weight of each size decile in the estimation: one over the variance of "
        "size, or over its own sampling variance", printed("footnote 10"),
    )  # fmt: skip

    def _problems(self) -> Iterator[str]:
        if self.occupation_substitution == 1:
            yield (
                "occupation_substitution must not be 1. The occupations are combined without "
                "weights that sum to one, so there is no Cobb-Douglas limit: with two or more, "
                "output tends to zero from below 1 and to infinity from above."
            )
        for name, sigma in zip(self.occupations, self.skill_substitution, strict=True):
            if sigma > 1:
                yield (
                    f"skill_substitution.{name} must be at most 1, not {sigma:g}. Above 1, worker "
                    "and firm types are substitutes and sorting is reversed: better firms hire "
                    "worse workers. Only positive sorting is solved."
                )
        if (markup := 1 / self.revenue_curvature + self.markup_rise) < 1 - 1e-12:
            yield (
                f"The best firms would price below cost: their markup, 1/revenue_curvature + "
                f"markup_rise, is {markup:.4g} and must be at least 1."
            )
        if not self.estimated:
            yield "estimated must name at least one parameter."
        for name in self.estimated:
            field, dot, label = name.partition(".")
            if field == "revenue_curvature":
                yield (
                    "revenue_curvature cannot be estimated: the other parameters can undo any "
                    "change in it exactly. Set it from outside evidence on markups."
                )
            elif field not in ESTIMABLE:
                yield unknown_name("parameter to estimate", name, ESTIMABLE)
            elif dot and not (
                isinstance(getattr(self, field), tuple) and label in self.occupations
            ):
                yield f"estimated names {name!r}, but {field} has no element {label!r}."


PRESETS = {
    "2005": Parameters(),
    "2015": Parameters(
        productivity=(0.281, 0.791),
        skill_weight=(0.047, 0.019),
        skill_substitution=(0.963, 0.401),
        span_of_control=(0.352, 0.210),
        skill_spread=(0.385, 0.556),
        # Inferred from the mean of the blue-collar column of Table 4, and the p99 of Table 3.
        workers_per_firm=(10.18, 2.65),
        occupation_substitution=0.474,
        firm_spread=0.528,
    ),
}
