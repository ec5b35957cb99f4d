"""The computerization model in plain numpy: in levels, with one Brent root a year.

Each evaluation is vectorised over industries, V is computed once a year, and each year's bracket
starts around the last year's root.
"""

import numpy as np
from scipy.optimize import brentq

from scalebook.papers.computerization import Parameters


def simulate_with_brent(p: Parameters) -> dict[str, np.ndarray]:
    """The benchmark path from 1980 to 2010. No elasticity may equal one."""
    epsilon, sigma, u = p.industry_substitution, p.occupation_substitution, p.computer_user_cost
    rho, omega, alpha = map(np.array, (p.computer_substitution, p.computer_weight, p.capital_share))
    gamma = np.array(p.industry_weight) / sum(p.industry_weight)
    nu = np.array(p.occupation_weight)
    nu /= nu.sum(axis=1, keepdims=True)

    def at_wage(log_q: float, v: np.ndarray, a: np.ndarray) -> tuple[np.ndarray, ...]:
        q = np.exp(log_q)
        s = omega / (1 - omega) * v ** (1 - rho) * q**rho
        share = (1 - alpha) * q / (q + s)
        z = v * (1 - omega) ** (1 / (rho - 1)) * (1 + s / q) ** (rho / (rho - 1))
        k_computer = (u * q / share[-1] / (a[-1] * z[-1] ** (1 - alpha[-1]))) ** (1 / alpha[-1])
        k = k_computer * (alpha / share) / (alpha[-1] / share[-1])
        weights = gamma * (share * a * k**alpha * z ** (1 - alpha)) ** (epsilon - 1)
        value_added = weights / weights.sum()
        labor_share = value_added @ share
        wage = weights.sum() ** (1 / (epsilon - 1))
        return value_added * share / labor_share, k, s, value_added, labor_share, wage

    def excess_demand(log_q: float, v: np.ndarray, a: np.ndarray, supply: float) -> float:
        workers, k, *_ = at_wage(log_q, v, a)
        return np.log(workers @ k / supply)

    years, knots = np.arange(31), [0, 10, 20, 30]
    start, end = np.array(p.industry_productivity_1980), np.array(p.industry_productivity_2010)
    m = np.array(p.occupation_productivity_2010) ** (years[:, None] / 30)
    a = start * (end / start) ** (years[:, None] / 30)
    computer = [start[-1], p.computer_productivity_1990, p.computer_productivity_2000, end[-1]]
    a[:, -1] = np.exp(np.interp(years, knots, np.log(computer)))
    growth = [0, p.capital_growth_1980s, p.capital_growth_1990s, p.capital_growth_2000s]
    capital = p.capital_1980 * np.exp(np.interp(years, knots, np.cumsum(growth) / 10))

    log_q, rows, jobs = np.log(start[-1] / u), [], []
    for t in years:
        demand = nu * m[t] ** (sigma - 1)
        given = (demand.sum(axis=1) ** (1 / (sigma - 1)), a[t], capital[t])
        width = 0.25
        while True:
            try:
                log_q = brentq(excess_demand, log_q - width, log_q + width, given, xtol=1e-12)
                break
            except ValueError:
                width *= 2
                if width > 500:
                    raise
        workers, _, s, value_added, labor_share, wage = at_wage(log_q, *given[:2])
        rows.append((wage / labor_share, workers @ s, labor_share, value_added @ alpha))
        jobs.append(workers[:, None] * demand / demand.sum(axis=1, keepdims=True))

    output, computers, labor_share, capital_share = np.array(rows).T
    steps = np.diff(np.log(output))
    for share, stock in ((capital_share, capital), (1 - labor_share - capital_share, computers)):
        steps -= (share[1:] + share[:-1]) / 2 * np.diff(np.log(stock))
    return {
        "output": output,
        "computers": computers,
        "labor_share": labor_share,
        "productivity": 100 * np.append(0, np.cumsum(steps)),
        "employment": np.array(jobs),
    }
