"""From a panel's rows to pairs of consecutive years, accounting for every row."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from scalebook.errors import DataError
from scalebook.measures._panel import Indices, Mask, Timeline, numbers, require_columns
from scalebook.numerics import Array
from scalebook.papers.firm_panel._model.columns import PRICES, Plan, completed, lacking, plan_for
from scalebook.papers.firm_panel._model.technology import Variables
from scalebook.papers.firm_panel._parameters import Parameters

ENOUGH_CLUSTERS = 50
THIS_YEAR, LAST_YEAR = 0, 1  # along the first axis of a pair's variables

FIRST_YEAR = "the firm's first year"
AFTER_GAP = "the year before is absent"
AFTER_UNUSABLE = "the year before is unusable"


@dataclass(frozen=True)
class Sample:
    """Pairs of consecutive years. `logs` has shape (variables, 2, pairs): this year, then last."""

    logs: Array
    trend: Array
    wage_instrument: dict[str, Array]
    cluster: Indices
    clusters: int
    clustered_by: str
    rows: int
    dropped: dict[str, int]
    cautions: tuple[str, ...]

    @property
    def variables(self) -> Variables:
        return Variables(*self.logs)

    @property
    def later_year(self) -> Variables:
        return Variables(*self.logs[:, THIS_YEAR])


def log_variables(panel: pd.DataFrame, plan: Plan) -> tuple[Array, dict[str, Mask]]:
    """The logs, shape (variables, rows), and the rows at fault for each reason.

    For the paper's estimator they are the fields of `Variables`, and else output and the inputs.
    """
    is_priced = plan.parameters.specification != "cobb_douglas" or not lacking(panel, PRICES)
    names = (*plan.columns, *(PRICES if is_priced and not plan.inputs else ()))
    require_columns(panel, names)
    logs, faults = np.empty((len(names), len(panel))), {}
    for row, name in zip(logs, names, strict=True):
        levels = numbers(panel, name)
        faults[f"missing {name}"], faults[f"{name} not positive"] = np.isnan(levels), levels <= 0
        np.log(np.where(levels > 0, levels, np.nan), out=row)
    if plan.inputs:
        return logs, faults
    if not is_priced:  # a constant price is no instrument, and Cobb-Douglas needs it for no more
        return np.vstack([logs, np.zeros(len(panel))]), faults
    *_, wage, software_price = logs
    wage[:] = software_price - wage  # the relative price takes the wage's row, to save memory
    return logs[:-1], faults


class Pairing:
    """A panel, checked and paired once. A pair takes its labels from its later year."""

    def __init__(self, panel: pd.DataFrame, p: Parameters) -> None:
        panel = completed(panel)
        self.p, self.plan = p, plan_for(panel, p)
        self.timeline = timeline = Timeline(panel)
        self.logs, faults = log_variables(panel, self.plan)
        self.firm, self.previous = timeline.firm, timeline.previous
        self.trend = timeline.year - timeline.year.min()
        faults[FIRST_YEAR] = self.previous < 0
        faults[AFTER_GAP] = self.trend[self.previous] != self.trend - 1
        faults[AFTER_UNUSABLE] = np.isnan(self.logs.sum(axis=0))[self.previous]

        self.instrument = self.region = None
        if p.wage_instrument == "auto" and "instrument" in panel and not self.plan.inputs:
            self.instrument = numbers(panel, "instrument")
            faults["missing instrument"] = np.isnan(self.instrument)
        if p.cluster == "region" or (p.cluster == "auto" and "region" in panel):
            require_columns(panel, ["region"])
            self.region = pd.factorize(panel["region"])[0]

        # Each row is dropped for the first reason that applies; -1 marks a row that is kept.
        self.reasons = list(faults)
        self.reason = np.full(len(panel), -1, dtype=np.int8)
        for number, faulty in reversed(list(enumerate(faults.values()))):
            self.reason[faulty] = number

    def sample(self, chosen: Mask | None = None) -> Sample:
        """The pairs whose later year is among the `chosen` rows, or all pairs."""
        rows = np.arange(len(self.reason)) if chosen is None else np.flatnonzero(chosen)
        reason = self.reason[rows]
        counts = np.bincount(reason[reason >= 0], minlength=len(self.reasons))
        dropped = dict(zip(self.reasons, map(int, counts), strict=True))
        later, cautions = rows[reason < 0], []

        groups, clustered_by = self.firm, "firm"
        if self.region is not None:
            known = later[self.region[later] >= 0]
            regions = np.count_nonzero(np.bincount(self.region[known]))
            if self.p.cluster == "region" or regions >= ENOUGH_CLUSTERS:
                dropped["missing region"], later = len(later) - len(known), known
                groups, clustered_by = self.region, "region"
            else:
                cautions.append(
                    f"With only {regions} regions, errors are clustered by firm. "
                    "They are too small if firms in a region share shocks."
                )
        dropped = {why: count for why, count in dropped.items() if count}
        if not len(later):
            raise DataError(
                "The data cannot identify the parameters: no firm has two usable years in a row. "
                f"Of {len(rows):,} rows: {in_words(dropped)}."
            )
        if len(later) < (len(rows) - dropped.get(FIRST_YEAR, 0)) / 2:
            cautions.append(
                f"Only {len(later):,} of {len(rows):,} rows are used ({in_words(dropped)}). "
                "Years must be consecutive, and a file of logs needs data_logs."
            )

        pairs = np.stack([later, self.previous[later]])
        logs = self.logs.take(pairs, axis=1)
        extra = {}
        if self.instrument is not None:
            extra["instrument"] = self.instrument[later]
        elif self.p.wage_instrument == "current" and not self.plan.inputs:
            extra["this year's software_price over wage"] = Variables(*logs).price[THIS_YEAR]
        cluster, labels = pd.factorize(groups[later])
        return Sample(
            logs=logs,
            trend=self.trend[later].astype(float),
            wage_instrument=extra,
            cluster=cluster,
            clusters=len(labels),
            clustered_by=clustered_by,
            rows=len(rows),
            dropped=dropped,
            cautions=tuple(cautions),
        )


def in_words(dropped: dict[str, int]) -> str:
    return "; ".join(f"{why}, {count:,}" for why, count in dropped.items())
