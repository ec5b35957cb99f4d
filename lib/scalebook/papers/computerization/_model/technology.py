"""Equations (1) to (3), as the prices and shares that they imply: equations (4) and (6) to (8).

Prices are logs, in units of the rental of a computer, R_S. So the wage is q = w/R_S.
"""

import math
from typing import NamedTuple

import numpy as np

from scalebook.numerics import Array, kernel


class Technology(NamedTuple):
    """The parameters that never change over time. γ and each row of ν sum to one."""

    epsilon: float  # substitution between industries
    sigma: float  # substitution between occupations
    user_cost: float  # u
    gamma: Array  # weights in the final good, (industries,) like the next three
    rho: Array  # substitution between computers and the team
    omega: Array  # the weight of computers
    alpha: Array  # capital's share
    nu: Array  # weights in the team, (industries, occupations)


@kernel
def log_power_mean(weights: Array, logs: Array, power: float) -> float:
    """ln (Σ w e^(power·x))^(1/power), for weights that sum to one; Σ w x at a power of zero."""
    total, top, bottom = 0.0, -math.inf, math.inf
    for n in range(len(logs)):
        if weights[n] > 0:
            total += weights[n] * logs[n]
            top, bottom = max(top, power * logs[n]), min(bottom, power * logs[n])
    if power == 0:
        return total
    # expm1 and log1p keep the digits that dividing by a small power would magnify.
    is_narrow, total = top - bottom < 0.1, 0.0
    for n in range(len(logs)):
        if weights[n] > 0:
            gap = power * logs[n] - top
            total += weights[n] * (math.expm1(gap) if is_narrow else math.exp(gap))
    return (top + (math.log1p(total) if is_narrow else math.log(total))) / power


@kernel
def composite_cost(omega: float, rho: float, log_wage: float) -> tuple[float, float]:
    """Equation (7b): ln c and labor's share θ of it, where c^(1-ρ) = ω + (1-ω) (q/V)^(1-ρ).

    `log_wage` is the price of a unit of the team, ln(q/V).
    """
    power = 1 - rho
    if power == 0:
        return (1 - omega) * log_wage, 1 - omega
    exponent = power * log_wage
    if abs(exponent) < 0.1:
        excess = (1 - omega) * math.expm1(exponent)
        return math.log1p(excess) / power, (1 - omega + excess) / (1 + excess)
    top = max(exponent, 0.0)
    small = math.exp(-abs(exponent))
    computers, labor = (omega * small, 1 - omega) if top else (omega, (1 - omega) * small)
    return (top + math.log(computers + labor)) / power, labor / (computers + labor)


@kernel
def team_productivity(nu: Array, log_m: Array, sigma: float) -> float:
    """Equation (4): ln V, where V^(σ-1) = Σ ν_j M_j^(σ-1). Both arrays are (occupations,)."""
    return log_power_mean(nu, log_m, sigma - 1)


@kernel
def workers_by_occupation(tech: Technology, log_m: Array, log_v: Array, workers: Array) -> Array:
    """Equation (4): L_ij = L_i ν_ij (M_j/V_i)^(σ-1), as (years, industries, occupations)."""
    jobs = np.zeros((len(log_m), *tech.nu.shape))
    for t, i, j in np.ndindex(jobs.shape):
        if tech.nu[i, j] > 0:
            tilt = math.exp((tech.sigma - 1) * (log_m[t, j] - log_v[t, i]))
            jobs[t, i, j] = workers[t, i] * tech.nu[i, j] * tilt
    return jobs


@kernel
def computers_per_worker(omega: float, rho: float, log_v: float, log_wage: float) -> float:
    """Equation (6): s = ω/(1-ω) V^(1-ρ) q^ρ."""
    return omega / (1 - omega) * math.exp(log_v + rho * (log_wage - log_v))


@kernel
def labor_share_of(alpha: float, theta: float) -> float:
    """Equation (6): ℓ = (1-α) θ, where θ = q/(q + s) comes from `composite_cost`."""
    return (1 - alpha) * theta


@kernel
def break_even_price(alpha: float, log_rental: float, log_cost: float, log_scale: float) -> float:
    """Equation (7a): ln p = α ln R_K + (1-α) ln c - ln scale, where scale = A α^α (1-α)^(1-α)."""
    return (1 - alpha) * log_cost - log_scale + alpha * log_rental


@kernel
def cobb_douglas_constant(alpha: float) -> float:
    """The part of ln scale in equation (7a) that never changes."""
    return alpha * math.log(alpha) + (1 - alpha) * math.log(1 - alpha)


@kernel
def value_added_share(gamma: float, epsilon: float, log_price: float) -> float:
    """Equation (8): v = γ p^(1-ε), with p in final goods."""
    return gamma * math.exp((1 - epsilon) * log_price)


@kernel
def final_price(tech: Technology, log_price: Array) -> float:
    """Equation (8): the log price of the final good, at which the v_i sum to one."""
    return log_power_mean(tech.gamma, log_price, 1 - tech.epsilon)
