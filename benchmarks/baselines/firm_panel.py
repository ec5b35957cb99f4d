"""The same two-step GMM written the plain way: numpy moments, and scipy over all 13 parameters."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

LEVELS = ["output", "labor", "capital", "software", "hardware", "wage", "software_price"]
# ε, σ, γ, α, β, then each state's two lags, intercept and trend.
START = np.array([0.0, 0.5, 1.0, 0.3, 0.5, 0.8, 0, 0, 0, 0, 0.8, 0, 0])
LOW = np.r_[-np.inf, -1, -np.inf, -np.inf, 0.005, np.full(8, -np.inf)]
HIGH = np.r_[np.inf, 0.95, np.inf, 0.995, np.full(9, np.inf)]


def states(x, logs):
    eps, sigma, gamma, alpha, beta = x[:5]
    y, n, k, s, h, w = logs
    odds = np.log((1 - alpha) / beta) + w + s - n
    non_it = alpha * k + (1 - alpha) * n
    theta = gamma * y - non_it + sigma / (1 - sigma) * np.log1p(np.exp(odds))
    phi = eps * y + non_it - beta * s - (1 - beta) * h - sigma / (1 - sigma) * odds
    return np.array([theta, phi])


def plain_gmm(panel: pd.DataFrame, tolerance: float = 1e-8):
    """The estimates, their standard errors and J. It uses one start, and clusters by region."""
    logs = np.log(panel[LEVELS]).assign(firm=panel["firm"], year=panel["year"])
    logs["price"] = logs.pop("software_price") - logs.pop("wage")
    pairs = logs.assign(z=panel["instrument"], region=panel["region"]).merge(
        logs.assign(year=logs["year"] + 1), on=["firm", "year"], suffixes=("", "_lag")
    )
    names = [*LEVELS[:5], "price"]
    now = np.array([pairs[name] for name in names])
    before = np.array([pairs[f"{name}_lag"] for name in names])
    trend = (pairs["year"] - panel["year"].min()).to_numpy(dtype=float)
    instruments = np.array([np.ones(len(pairs)), trend, *before, pairs["z"]])
    cluster = pd.factorize(pairs["region"])[0]

    def shocks(x):
        law = x[5:].reshape(2, 4)
        return states(x, now) - law[:, :2] @ states(x, before) - law[:, 2:3] - law[:, 3:] * trend

    def step(start, covariance):
        root = np.linalg.inv(np.linalg.cholesky(covariance))
        result = least_squares(
            lambda x: root @ (shocks(x) @ instruments.T).ravel(),
            start, bounds=(LOW, HIGH), x_scale="jac", ftol=tolerance, xtol=tolerance,
        )  # fmt: skip
        return result, root

    def clustered(x):
        sums = np.array([np.bincount(cluster, u * z) for u in shocks(x) for z in instruments])
        return sums @ sums.T

    first, _ = step(START, np.kron(np.eye(2), instruments @ instruments.T))
    second, root = step(first.x, clustered(first.x))
    bread = np.linalg.pinv(second.jac) @ root
    return second.x, np.sqrt(np.diag(bread @ clustered(second.x) @ bread.T)), 2 * second.cost
