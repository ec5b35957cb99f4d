"""The equilibrium of each year.

Given x = ln q = ln(w/R_S), every other price follows in closed form, so a year is one root in x.
"""

import math
from typing import NamedTuple

import numpy as np

from scalebook.numerics import Array, kernel
from scalebook.papers.computerization._model.technology import (
    Technology,
    break_even_price,
    cobb_douglas_constant,
    composite_cost,
    computers_per_worker,
    final_price,
    labor_share_of,
    team_productivity,
    value_added_share,
)

TOLERANCE = 1e-12
# Beyond e^±250, products of prices and quantities leave the range of a float.
LOG_WAGE_LIMIT = 250.0
_MAX_STEPS = 200


class Prices(NamedTuple):
    """Log prices in units of the rental of a computer, R_S, with a row for each year."""

    log_wage: Array  # x, (years,)
    log_rental: Array  # ln R_K
    log_index: Array  # of the final good
    gap: Array  # what is left of the condition being solved
    log_v: Array  # ln V_i, (years, industries)
    log_price: Array  # ln p_i
    theta: Array  # labor's share of spending on labor and computers


class Aggregates(NamedTuple):
    """Quantities per worker, prices in final goods, and shares of income. Each is (years,)."""

    output: Array
    capital: Array
    computers: Array
    wage: Array
    capital_rental: Array
    computer_rental: Array
    labor_share: Array
    capital_share: Array
    computer_share: Array


class Industries(NamedTuple):
    """Each is (years, industries). Quantities are per worker in the industry."""

    industry_price: Array
    industry_output: Array
    industry_capital: Array
    industry_computers: Array
    industry_labor_share: Array
    industry_employment: Array  # as a share of all workers
    value_added_share: Array


@kernel
def solve_years(
    tech: Technology, log_m: Array, log_a: Array, log_target: Array, rental_is_held: bool
) -> tuple[Prices, Aggregates, Industries, bool]:
    """Each year's prices and quantities, and whether all are within the range of a float.

    `log_m` is (years, occupations), `log_a` (years, industries), and `log_target` (years,) holds
    ln k or, if `rental_is_held`, ln R_K. The caller checks the gaps.
    """
    prices = _clear_markets(tech, log_m, log_a, log_target, rental_is_held)
    aggregates, industries, in_range = _quantities(tech, prices)
    return prices, aggregates, industries, in_range


@kernel
def prices_at(
    x: float, tech: Technology, log_v: Array, log_scale: Array, log_price: Array, theta: Array
) -> tuple[float, float]:
    """Fill in each ln p_i and θ_i; return ln R_K and the log price of the final good.

    R_K is whatever makes the computer industry's price 1/u.
    """
    alpha, log_cost = tech.alpha, log_price  # each cost is held where its price will go
    for i in range(len(alpha)):
        log_cost[i], theta[i] = composite_cost(tech.omega[i], tech.rho[i], x - log_v[i])
    at_unit_rental = break_even_price(alpha[-1], 0.0, log_cost[-1], log_scale[-1])
    log_rental = -(math.log(tech.user_cost) + at_unit_rental) / alpha[-1]
    for i in range(len(alpha)):
        log_price[i] = break_even_price(alpha[i], log_rental, log_cost[i], log_scale[i])
    return log_rental, final_price(tech, log_price)


@kernel
def capital_market(
    tech: Technology, log_price: Array, log_index: float, theta: Array, rental_is_held: bool
) -> tuple[float, float]:
    """Equation (8): ln(R_K k/w) = ln(Σ v α / Σ v ℓ), and the slope in x of the gap being closed.

    If you change the technology, change the slope to match. A test compares it with differences.
    """
    rental_slope = -(1 - tech.alpha[-1]) * theta[-1] / tech.alpha[-1]
    capital = labor = index_slope = capital_slope = labor_slope = 0.0
    for i in range(len(theta)):
        share = value_added_share(tech.gamma[i], tech.epsilon, log_price[i] - log_index)
        labor_share = labor_share_of(tech.alpha[i], theta[i])
        price_slope = tech.alpha[i] * rental_slope + labor_share
        share_slope = (1 - tech.epsilon) * price_slope  # less a term common to all, which cancels
        capital += share * tech.alpha[i]
        labor += share * labor_share
        index_slope += share * price_slope
        capital_slope += share * tech.alpha[i] * share_slope
        labor_slope += share * labor_share * (share_slope + (1 - tech.rho[i]) * (1 - theta[i]))
    if rental_is_held:
        return math.log(capital / labor), index_slope - rental_slope
    slope = 1 - rental_slope + capital_slope / capital - labor_slope / labor
    return math.log(capital / labor), slope


@kernel
def _clear_markets(
    tech: Technology, log_m: Array, log_a: Array, log_target: Array, rental_is_held: bool
) -> Prices:
    """Clear the capital market in each year, or hold R_K, by Newton's method inside a bracket."""
    years, count = log_a.shape
    prices = Prices(
        np.empty(years), np.empty(years), np.empty(years), np.empty(years),
        np.empty_like(log_a), np.empty_like(log_a), np.empty_like(log_a),
    )  # fmt: skip
    constant, log_scale = np.empty(count), np.empty(count)
    for i in range(count):
        constant[i] = cobb_douglas_constant(tech.alpha[i])
    for t in range(years):
        log_v, log_price, theta = prices.log_v[t], prices.log_price[t], prices.theta[t]
        for i in range(count):
            log_v[i] = team_productivity(tech.nu[i], log_m[t], tech.sigma)
            log_scale[i] = log_a[t, i] + constant[i]
        x = 0.0 if t == 0 else 2 * prices.log_wage[t - 1] - prices.log_wage[max(t - 2, 0)]
        low, high, reach = -math.inf, math.inf, 2.0
        for step in range(_MAX_STEPS):
            x = min(max(x, -LOG_WAGE_LIMIT), LOG_WAGE_LIMIT)
            log_rental, log_index = prices_at(x, tech, log_v, log_scale, log_price, theta)
            log_ratio, slope = capital_market(tech, log_price, log_index, theta, rental_is_held)
            # Both gaps rise with x: a higher wage goes with more capital and a lower rental.
            if rental_is_held:
                gap = log_target[t] - (log_rental - log_index)
            else:
                gap = log_ratio + x - log_rental - log_target[t]
            prices.log_wage[t], prices.log_rental[t] = x, log_rental
            prices.log_index[t], prices.gap[t] = log_index, gap
            low, high = (x, high) if gap < 0 else (low, x)
            if abs(gap) < TOLERANCE or low == LOG_WAGE_LIMIT or high == -LOG_WAGE_LIMIT:
                break
            move = -gap / slope
            if not (slope > 0 and abs(move) < reach):
                move = reach if gap < 0 else -reach
                reach *= 2
            x += move
            # Bisection is the fallback when Newton leaves the bracket or dawdles inside it.
            if high - low < math.inf and (step > 30 or not low < x < high):
                x = (low + high) / 2
    return prices


@kernel
def _quantities(tech: Technology, prices: Prices) -> tuple[Aggregates, Industries, bool]:
    """Levels at these prices, and whether all of them are within the range of a float."""
    years, count = shape = prices.log_price.shape
    industries = Industries(
        np.empty(shape), np.empty(shape), np.empty(shape), np.empty(shape),
        np.empty(shape), np.empty(shape), np.empty(shape),
    )  # fmt: skip
    wage = np.exp(prices.log_wage - prices.log_index)
    rental = np.exp(prices.log_rental - prices.log_index)
    # Sums over industries, weighted by value added.
    labor, capital, computers = np.zeros(years), np.zeros(years), np.zeros(years)
    in_range = True
    for t in range(years):
        for i in range(count):
            alpha, log_price = tech.alpha[i], prices.log_price[t, i] - prices.log_index[t]
            price = industries.industry_price[t, i] = math.exp(log_price)
            size = value_added_share(tech.gamma[i], tech.epsilon, log_price)
            labor_share = labor_share_of(alpha, prices.theta[t, i])
            y = industries.industry_output[t, i] = wage[t] / labor_share / price
            k = industries.industry_capital[t, i] = alpha * wage[t] / labor_share / rental[t]
            s = industries.industry_computers[t, i] = computers_per_worker(
                tech.omega[i], tech.rho[i], prices.log_v[t, i], prices.log_wage[t]
            )
            industries.industry_labor_share[t, i] = labor_share
            industries.value_added_share[t, i] = size
            industries.industry_employment[t, i] = size * labor_share
            in_range &= 0 < y * k * s < math.inf
            labor[t] += size * labor_share
            capital[t] += size * alpha
            computers[t] += size * labor_share * s
        for i in range(count):
            industries.industry_employment[t, i] /= labor[t]
    output = wage / labor
    aggregates = Aggregates(
        output=output,
        capital=capital * output / rental,
        computers=computers / labor,
        wage=wage,
        capital_rental=rental,
        computer_rental=np.exp(-prices.log_index),
        labor_share=labor,
        capital_share=capital,
        computer_share=1 - labor - capital,
    )
    return aggregates, industries, in_range
