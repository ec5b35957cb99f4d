"""The compiled loops of the Bellman equation. Arrays over states are (shocks, cells).

A cell is a pair of nodes for net worth and intangibles, with intangibles varying fastest.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scalebook.numerics import Array, kernel
from scalebook.papers.intangibles._model.technology import EffortTerms, produce

Indices = NDArray[np.int32]

# Unsigned indices spare a loop numba's test for negative ones.
index: Any = np.uint64
_signed: Any = np.int64
# The cost of a unit of negative cash to a firm that cannot issue equity.
OVERDRAFT_PENALTY = 1e4
# A neighbor whose effort is more than this many steps away may be on another peak.
_FAR = 150
_SCAN_STEP = 16
# Where value is flat in effort, rounding must not steer the search: it differs between machines.
_NOISE = 1e-12


class Accounts(NamedTuple):
    """The constants of a firm's budget."""

    capital_elasticity: float
    labor_elasticity: float
    overhead: float  # w κ_o
    gross_rate: float  # 1 + r
    undepreciated: float  # 1 - δ_I
    shortfall_cost: float  # per unit of negative cash
    purchase_price: float  # of intangibles; 0 for a firm that makes its own
    wage: float


@kernel
def mix(direct: Array, from_pools: Array, to_pools: Array, values: Array, out: Array) -> None:
    """out = (direct + from_pools @ to_pools) @ values, skipping zeros. Both are (shocks, n)."""
    shocks, n = values.shape
    for s in range(shocks):
        weight = direct[s, s]
        for j in range(n):
            out[s, j] = weight * values[s, j]
        for other in range(shocks):
            weight = direct[s, other]
            if weight != 0 and other != s:
                for j in range(n):
                    out[s, j] += weight * values[other, j]
    for pool in range(len(to_pools)):
        pooled = np.zeros(n)
        for s in range(shocks):
            weight = to_pools[pool, s]
            if weight != 0:
                for j in range(n):
                    pooled[j] += weight * values[s, j]
        for s in range(shocks):
            weight = from_pools[s, pool]
            if weight != 0:
                for j in range(n):
                    out[s, j] += weight * pooled[j]


@kernel
def sweep_values(
    surplus: Array, saving: Array, best: Array, flow: Array, corner: Indices, toward_a: Array,
    toward_k: Array, direct: Array, from_pools: Array, to_pools: Array, interest: Array,
    fees: Array, discount: float, alive: float, smoothing: float, k_nodes: int, times: int,
) -> None:  # fmt: skip
    """Update S `times` times at fixed efforts, and leave H in `saving` and G in `best`.

    `interest` is r a in each cell. `fees` is the cost of the equity that lifts a firm from each
    cell to the next node of a, and is empty for a firm that cannot issue any.
    """
    shocks, cells, one, row = len(surplus), index(len(interest)), index(1), index(k_nodes)
    slope = 0.5 / smoothing
    for done in range(times + 1):
        for s in range(shocks):
            for j in range(cells):
                gap = surplus[s, j] + interest[j]
                stay = _within_unit(0.5 + gap * slope)
                worth = smoothing * stay * stay if gap < smoothing else gap
                best[s, j] = discount * (alive * worth - interest[j])
        mix(direct, from_pools, to_pools, best, saving)
        for s in range(shocks):
            for j in range(row):
                best[s, j] = saving[s, j]
            for j in range(cells - row):
                best[s, j + row] = _larger(saving[s, j + row], best[s, j])
            for cell in range(len(fees) - 1, -1, -1):
                best[s, cell] = _larger(best[s, cell], best[s, cell + k_nodes] - fees[cell])
            if done < times:
                for j in range(cells):
                    c, up_k = index(corner[s, j]), toward_k[s, j]
                    low = best[s, c] + up_k * (best[s, c + one] - best[s, c])
                    high = best[s, c + row] + up_k * (best[s, c + row + one] - best[s, c + row])
                    surplus[s, j] = flow[s, j] + low + toward_a[s, j] * (high - low)


@kernel
def search_efforts(
    surplus: Array, best: Array, choice: Indices, flow: Array, corner: Indices, toward_a: Array,
    toward_k: Array, free_sales: Array, tight_sales: Array, limit: Array, yields: Array,
    terms: EffortTerms, a: Array, k: Array, per_a: Array, per_k: Array, accounts: Accounts,
    first_step: int, scan: bool,
) -> float:  # fmt: skip
    """Climb from each state's last effort to the best one; return the largest relative change in S.

    Steps grow while they succeed and shrink when they fail. The option to exit and the floor of the
    grid can make several peaks. So a state first tries the effort of any neighbor that chose very
    differently, and with `scan`, efforts spread over all that it can afford. `per_a` and `per_k`
    are the reciprocals of the gaps between nodes.
    """
    a1, a2, overhead, gross_rate, kept, shortfall_cost, purchase_price, wage = accounts
    free_growth, tight_growth, goods_share, intensity = terms
    a_nodes, k_nodes, last = len(a), len(k), len(intensity) - 1
    cells, one, row = a_nodes * k_nodes, index(1), index(k_nodes)
    last_a, last_k, ia, ik = index(a_nodes - 2), index(k_nodes - 2), index(0), index(0)
    neighbors = (k_nodes, 1, -1, -k_nodes)
    can_issue, residual = shortfall_cost < OVERDRAFT_PENALTY, 0.0
    for shock in range(len(surplus)):
        for cell in range(cells - 1, -1, -1):
            s, j = index(shock), index(cell)
            m = index(np.uint32(cell) // np.uint32(k_nodes))
            stock_now, wealth = k[j - m * row], gross_rate * a[m]
            free, tight, most, rate = free_sales[s, j], tight_sales[s, j], limit[s, j], yields[s, j]
            trial = chosen = _signed(choice[s, j])
            top = bar = -np.inf
            step, direction, turned, asked = _signed(0), 1, False, _signed(0)
            scanned = _signed(0 if scan else last + 1)
            while True:
                t = index(trial)
                output, sales, made, rented_for = produce(
                    free, tight, most, rate,
                    free_growth[t], tight_growth[t], goods_share[t], intensity[t],
                )  # fmt: skip
                profit = sales - a2 * output - a1 * rented_for - overhead
                if purchase_price > 0:
                    stock = stock_now * intensity[t]
                    profit -= purchase_price * (stock - kept * stock_now)
                else:
                    stock = kept * stock_now + made
                cash = profit + wealth
                profit += shortfall_cost * _smaller(cash, 0.0)
                # Interpolate G at (k', cash), walking from the cell of the last trial.
                while ia > 0 and cash < a[ia]:
                    ia -= one
                while ia < last_a and cash >= a[ia + one]:
                    ia += one
                while ik > 0 and stock < k[ik]:
                    ik -= one
                while ik < last_k and stock >= k[ik + one]:
                    ik += one
                up_a = _within_unit((cash - a[ia]) * per_a[ia])
                up_k = _within_unit((stock - k[ik]) * per_k[ik])
                c = ia * row + ik
                low = best[s, c] + up_k * (best[s, c + one] - best[s, c])
                high = best[s, c + row] + up_k * (best[s, c + row + one] - best[s, c + row])
                value = profit + low + up_a * (high - low)

                # Keep the best so far, and pick the next effort to try.
                improved = value > bar
                if improved:
                    top, bar, chosen = value, value + _NOISE * (abs(value) + wage), trial
                    flow[s, j], corner[s, j], toward_a[s, j], toward_k[s, j] = profit, c, up_a, up_k
                elif top == -np.inf:
                    return np.inf
                if step == 0:
                    # Profit falls as effort rises, and no stock is worth more than the top one.
                    exhausted = scanned > 0 and (stock >= k[-1] or (cash < 0 and not can_issue))
                    if scanned <= last and not exhausted:
                        trial, scanned = scanned, scanned + _SCAN_STEP
                        continue
                    trial, scanned = chosen, last + 1
                    while asked < 4 and abs(trial - chosen) <= _FAR:
                        if 0 <= cell + neighbors[asked] < cells:
                            trial = choice[s, index(cell + neighbors[asked])]
                        asked += 1
                    if abs(trial - chosen) > _FAR:
                        continue
                    step = first_step
                elif improved:
                    step, turned = 2 * step if turned else step, True
                elif not turned:
                    direction, turned = -direction, True
                elif step > 1:
                    step, turned = (step + 3) // 4, False
                else:
                    break
                trial = chosen + direction * step
                trial = 0 if trial < 0 else last if trial > last else trial
            residual = _larger(residual, abs(top - surplus[s, j]) / (abs(top) + wage))
            surplus[s, j], choice[s, j] = top, chosen
    return residual


@kernel
def _larger(first: float, second: float) -> float:
    return first if first > second else second


@kernel
def _smaller(first: float, second: float) -> float:
    return first if first < second else second


@kernel
def _within_unit(value: float) -> float:
    return _smaller(_larger(value, 0.0), 1.0)
