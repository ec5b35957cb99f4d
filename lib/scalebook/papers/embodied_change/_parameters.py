"""What to estimate, and on which data. The model's own coefficients are results."""

from collections.abc import Iterator
from typing import Literal

from scalebook.core import CHOSEN, BaseParameters, inferred, parameter, printed

_SAMPLE = printed("Section 3.3")
_MOMENTS = printed("Section 3.4")
_GALLANT = inferred("Section 3.4, which follows Gallant (1987)")


class Parameters(BaseParameters):
    """The specification, the sample, the weighting of the moments, and the data."""

    specification: Literal["punctuated", "flow", "combined"] = parameter(
        "punctuated", "", "Whether technology jumps once, grows smoothly, or does both",
        printed("Table 3"),
    )  # fmt: skip
    labor_series: int = parameter(
        2, "", "1 for hours, 2 for hours adjusted for quality", printed("Table 3"),
        at_least=1, at_most=2,
    )  # fmt: skip
    revolution_year: int = parameter(1972, "t_1", "First year of the new technology", _SAMPLE)
    first_year: int = parameter(1953, "t_0", "First year of the sample", _SAMPLE)
    last_year: int = parameter(1995, "t_2", "Last year of the sample", _SAMPLE)
    revolution_interval: float = parameter(
        30.0, "T", "Mean years between revolutions, in the rate of obsolescence", _MOMENTS,
        at_least=1,
    )  # fmt: skip
    hac_kernel: Literal["auto", "bartlett", "parzen"] = parameter(
        "auto", "", "Weights on lags in the moments' covariance; auto is Parzen's, or Bartlett's "
        "if hac_lags is given", _GALLANT,
    )  # fmt: skip
    hac_lags: int | None = parameter(
        None, "ℓ", "Lags in that covariance; by default, the kernel's usual rule", _GALLANT,
        at_least=0,
    )  # fmt: skip
    hac_across_equations: bool = parameter(
        True, "", "Whether that covariance links the moments of different equations", _GALLANT
    )
    last_price_year: int = parameter(
        1983, "", "Last year of investment prices that the flow model uses", _MOMENTS
    )
    skipped_price_years: tuple[int, ...] = parameter(
        (1972, 1973, 1974), "", "Years of price controls, which the flow model skips", _MOMENTS
    )
    bootstrap_draws: int = parameter(
        0, "B", "Draws for a bootstrap interval for returns to scale; 0 for none", CHOSEN,
        at_least=0, at_most=100_000,
    )  # fmt: skip
    data: str | None = parameter(
        None, "", "Your file of annual data; by default, our US stand-ins", CHOSEN, is_path=True
    )
    data_columns: tuple[str, ...] = parameter(
        (), "", 'Headers of that file to rename, each as "their name=our name"', CHOSEN
    )
    data_decimal: Literal["auto", "point", "comma"] = parameter(
        "auto", "", "The decimal mark of that file", CHOSEN
    )
    data_sheet: str | None = parameter(
        None, "", "Its sheet, in a workbook; by default, the one with the columns", CHOSEN
    )
    data_encoding: str | None = parameter(
        None, "", "Its text encoding, such as cp1251; by default, detected", CHOSEN
    )

    def _problems(self) -> Iterator[str]:
        first, revolution, last = self.first_year, self.revolution_year, self.last_year
        is_flow = self.specification == "flow"
        # A covariance matrix needs as many years as moments, also within each third of an episode.
        fewest, episode = (24, 11) if is_flow else (22, 9)
        years = last - first + 1
        if not fewest <= years <= LONGEST_SAMPLE:
            yield (
                f"first_year {first} and last_year {last} give a sample of {max(years, 0)} years. "
                f"The {self.specification} model has {fewest - 1} moments, and takes from "
                f"{fewest} to {LONGEST_SAMPLE} years."
            )
            return
        if not first + episode <= revolution <= last - episode + 1:
            place = "too near" if first <= revolution <= last else "beyond"
            edge = "start" if revolution < first + episode else "end"
            yield (
                f"revolution_year {revolution} is {place} the {edge} of the sample, "
                f"{first}-{last}. Each episode needs {episode} years to weight its own "
                f"moments, so choose a year from {first + episode} to {last - episode + 1}, "
                "or a longer sample."
            )
        elif is_flow:
            for side, span in (("before", (first, revolution)), ("from", (revolution, last + 1))):
                if not any(map(self._uses_price, range(*span))):
                    yield (
                        f"The flow model needs an investment price {side} revolution_year "
                        f"{revolution}, but last_price_year {self.last_price_year} and "
                        "skipped_price_years leave none."
                    )
        if self.hac_lags is not None and self.hac_lags >= years:
            yield f"hac_lags must be below the sample's {years} years, not {self.hac_lags}."
        if 0 < self.bootstrap_draws < FEWEST_DRAWS:
            yield (
                f"bootstrap_draws must be 0, or at least {FEWEST_DRAWS} for a 95% interval, "
                f"not {self.bootstrap_draws}."
            )

    def _uses_price(self, year: int) -> bool:
        return year <= self.last_price_year and year not in self.skipped_price_years


LONGEST_SAMPLE = 1000
FEWEST_DRAWS = 19

PRESETS = {name: Parameters(specification=name) for name in ("punctuated", "flow", "combined")}
