"""Brute-force checks of the paper's theory."""

import math

import numpy as np
from scipy.special import lambertw, ndtr

from scalebook.numerics import Array
from scalebook.papers.quantity_bias._model import equations
from scalebook.papers.quantity_bias._model.equilibrium import Equilibrium


def curvature_by_search(markup: float, capital_share: float) -> float:
    """The elasticity of revenue net of rent to labor services, with capital found by search."""
    from scipy.optimize import minimize_scalar

    def net_revenue(log_services: float) -> float:
        def loss(log_capital: float) -> float:
            log_output = (1 - capital_share) * log_services + capital_share * log_capital
            return 0.1 * math.exp(log_capital) - math.exp(log_output / markup)

        search = minimize_scalar(loss, bounds=(-30, 30), options={"xatol": 1e-9})
        return -search.fun

    return math.log(net_revenue(1.0) / net_revenue(0.0))


def productive_workers(span: float, workers: float, draws: int) -> float:
    """Equation (3) by simulation: how many of L workers draw a problem no harder than α.

    The first is always productive. The l-th draws from the distribution F(t | l) = t l^(t - 1).
    """
    random = np.random.default_rng(0)
    place = 1 + (workers - 1) * (np.arange(draws) + 0.5) / draws
    # F(t | l) = v has the solution t = W(v l ln l) / ln l.
    difficulty = lambertw(random.uniform(size=draws) * place * np.log(place)).real / np.log(place)
    return float(1 + (workers - 1) * np.mean(difficulty <= span))


def best_response(economy: Equilibrium, score: float) -> tuple[Array, Array]:
    """The workers' scores and head counts (N,) that maximize one firm's profit, by direct search.

    It takes only the wage schedules from the equilibrium, and starts from median workers.
    """
    from scipy.optimize import minimize

    p, z = economy.parameters, np.array([float(score)])
    alpha, curvature = equations.span_at(p, z)[:, 0], equations.curvature_at(p, z)[0]
    problem, count = economy._path.problem, len(p.occupations)
    log_y = equations.log_type(z[0], p.firm_spread)

    def loss(choice: Array) -> float:
        services, wage_bill = np.empty(count), 0.0
        for k, (u, log_workers) in enumerate(choice.reshape(2, count).T):
            log_x, r = equations.log_type(u, p.skill_spread[k]), problem.skill_exponent[k]
            log_quality, _ = equations.match_quality(log_x, log_y, p.skill_weight[k], r)
            services[k] = equations.log_services(
                problem.log_productivity[k], log_quality, alpha[k], log_workers
            )
            wage_bill += math.exp(economy.log_wage_percentiles(100 * ndtr(u))[k, 0] + log_workers)
        log_f = equations.log_revenue(services, problem.exponent, curvature, np.empty(count))
        return wage_bill / p.euros_per_unit - math.exp(log_f)

    start = np.concatenate((np.zeros(count), np.log(p.workers_per_firm)))
    bounds = [(-5, 5)] * count + [(-15, 15)] * count
    options = {"ftol": 0, "gtol": 1e-11, "maxcor": 30}
    best = minimize(loss, start, method="L-BFGS-B", jac="3-point", bounds=bounds, options=options)
    return best.x[:count], np.exp(best.x[count:])
