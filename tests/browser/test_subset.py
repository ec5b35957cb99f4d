"""Snippets of Python give the same in the browser, or else are refused there."""

import warnings

import pytest

from scalebook.site._browser.translator import translate
from tests.snippets import paper_of

SHARED = """
A = np.arange(1.0, 13).reshape(3, 4) ** 1.5 % 7
V = np.array([0.5, -2.0, 3.0, 0.25])

class Pair(NamedTuple):
    low: float
    high: float = 2.0
    def width(self): return self.high - self.low

@dataclasses.dataclass(frozen=True)
class Firm:
    size: float
    plants: list = dataclasses.field(default_factory=list)
    @functools.cached_property
    def twice(self): return 2 * self.size

class Base:
    RATE = 3
    def __init__(self, x): self.x = x
    def value(self): return self.x * self.RATE
    @classmethod
    def unit(cls): return cls(1)

class Derived(Base):
    RATE = 5
    def value(self): return super().value() + 1

def doubled(f):
    @functools.wraps(f)
    def wrapper(*args, **options): return 2 * f(*args, **options)
    return wrapper

@doubled
def total(first, *rest, scale=1, **named): return scale * (first + sum(rest)) + len(named)

@python_only("Reading a file")
def read(): return open("x")

@numba.njit(error_model="numpy", fastmath={"contract"})
def loops(x, counts, zero):
    step, sums = np.zeros(x.size), 0.0
    for k, value in enumerate(x):
        counts[k] = value * 1.5
        counts[k - 1] += 1
        step = step + x * 0.5 + A[1, :] * 2
        sums += x[-1 - k] // 0.1 + value % -0.75 + (k > 1) + min(value, math.nan) ** 2
    for k in range(3, 0, -2):
        if x[k] > 9:
            break
    else:
        sums += k
    return sums, step, 1 / zero, math.log(zero - 1)

@kernel
def below_zero(one):
    at = np.uint64(0)
    for _ in range(1):
        at -= np.uint64(one)
    return at

@kernel
def rows_in_a_loop(table):
    for k in range(1):
        row = table[k] * 2
    return row
"""

AGREE = [
    # Whole numbers in arrays.
    "a = np.full(3, 0)\na[0] = 2.7\na[1:] = [-1.5, 0.5]\na",
    "a = np.zeros_like(np.array([1, 2]))\na[[0]] = 0.9\na",
    "a, b = np.full(2, 0.0), np.arange(2) * 1.0\na[0] = b[0] = 0.5\na, b, V.astype(int)",
    "a = np.zeros(2, bool)\na[0] = 0.3\na, a + a, ~a, a.sum(), a | ~a, a * 2, np.diff(a)",
    # Errors.
    "try:\n    x = math.log(-1)\nexcept ValueError:\n    x = 'caught'\nx",
    "log = []\nfor x in (0, 1):\n    try:\n        if x: raise InputError('no')\n"
    "    except (KeyError, ValueError) as error: log.append(str(error))\n"
    "    else: log.append('fine')\n    finally: log.append('end')\nlog",
    # Tuples, dictionaries and sets.
    "d = {(1, 2): 3, Pair(0): 4, 1: 5}\nd[1, 2] += 1\nd, d[0, 2], (2, 1) in d, d[True]",
    "max([(1, 5), (2, 0), (2, -1)]), min((1, 'b'), (1, 'a')), (1, 2) < (1, 2, 0), (1,) == [1]",
    "sorted([(10, 1), (9, 2)]), sorted('bca', reverse=True), max(V, key=abs), min([], default=0)",
    "a = b = (1,)\nc = d = [1]\na += (2,)\nc += (2,)\na, b, c, d, c * 2, c[::-1], c.pop(), c",
    "sorted({(1, 2), (1, 2)} | {(0, 0)}), sorted({1, 2} - {2}), dict([(1, 2)], a=3) | {1: 0}",
    "a, d = [3, 1, 2], {1: 2}\na.sort(key=lambda x: -x)\na, d.pop(1), d.pop(1, None), d",
    "first, *rest, last = range(4)\n(a, b), c = Pair(1), 3\nfirst, rest, last, a, b, c",
    # Generators, closures and contexts.
    "seen = []\nany(seen.append(x) or x > 1 for x in range(9)), seen",
    "g = (x for x in range(4))\nfor x in g:\n    break\nnext(g), list(g), list(g), next(g, None)",
    "a = np.ones(3)\nfor k, x in enumerate(a):\n    a[k + 1 :] += x\na",
    "[f() for f in [lambda k=k: k for k in range(2)] + [lambda: k for k in range(2)]]",
    "n = 0\n@functools.cache\ndef f(x):\n    nonlocal n\n    n += 1\nf((1,)), f((1,)), f('1'), n",
    "with contextlib.suppress(ValueError), quiet():\n    warn('hidden')\n    math.log(-1)\n'shown'",
    "total(1, 2, 3, scale=2, other=0), functools.partial(total, scale=3)(1)",
    "Pair(1).width(), Pair(1)._replace(high=5), Pair(1)._asdict(), Pair(1) == (1, 2)",
    "Firm(2).twice, dataclasses.replace(Firm(1), size=3) == Firm(3), Derived.unit().value()",
    "list(itertools.product('ab', (0, 1))), list(map(pow, (2, 3), (2, 2))), list(filter(None, V))",
    # Arithmetic and text.
    "-7 // 2, -7 % 2, 7.5 % -2, 1 // 0.1, 2**-1, divmod(7, 2), V // 0.1, V**2, -(2**2), abs(-V)",
    "round(2.5), round(-0.5), round(2.675, 2), round(0.125, 2), round(1250, -2), np.round(V)",
    "max(math.nan, 1), min(1, math.nan), np.maximum(1, math.nan), bool(math.nan), [] or 0 or 'x'",
    "1 < 2 < 2, 0 < V[0] <= 0.5, 3 in V, 'b' not in 'abc', True + True, np.exp(1000.0)",
    "f'{0.125:.2f} {2.5:.0f} {1234567.891:,.1f} {0.256:.1%} {1e-5:g} {12345.678:.3g} {1e22:.0f}'",
    "f'{1.5:+08.2f}|{7:>4d}|{\"a\":*^4}|{-0.0:.1f}|{1e-7}|{0.1 + 0.2}|{25:.0e}|{math.inf:.2f}'",
    "f'{\"it\"!r} {(1,)} {[None, True]} { {1: 0.5} }', '{}{x:.1f}'.format(1, x=2), repr('a\\'\\n')",
    "'a b'.split(), 'a.b'.partition('.'), 'ab'.removesuffix('b'), 'aB'.capitalize(), 'abc'[1:]",
    "math.erf(0.3), math.log(8, 2), math.comb(9, 4), math.hypot(3, 4), np.logaddexp(V, 3)",
    # numpy and scipy.
    "np.mean(A), A.mean(0), A.std(), A.var(axis=1), A.sum(axis=-1, keepdims=True), V.prod()",
    "np.median(A), np.median(A, axis=0), np.median([3, 1, 2]), np.median([1, math.nan, 2])",
    "A.max(0), A.argmin(axis=1), (A > 3).any(0), np.all(A > 0), np.average(V, weights=V**2)",
    "A.cumsum(), np.cumprod(A, axis=0), np.diff(A, 2), np.sort(A, axis=0), np.argsort(A)",
    "A[1:, ::-2], A[..., None], A[A > 3], A[[0, 2], [1, 3]], A[:, V > 0], A[np.ix_([0], [1, 2])]",
    "a = A.copy()\na[1:] = a[:-1]\na.T[0] = 9\na[a > 5] *= 2\nrow = a[0]\nrow -= 1\na",
    "a, b = A.copy(), np.arange(24.0).reshape(2, 3, 4)\na[:, 1].reshape(-1, 1)[0] = 9\n"
    "views = [b.T, b[::-1], b[:, :2], b[..., ::2], b[..., :2], b[:, None, ::-2], b[:0, ::2]]\n"
    "shapes = [(-1,), (2, -1), (-1, 1, 2), (4, -1), (2, 2, -1)]\n"
    "for k, (view, shape) in enumerate(itertools.product(views, shapes)):\n"
    "    view.reshape(shape)[1:2] += 2**k\n"
    "a, b % 1000003, [x.reshape(2, -1) % 7 for x in views], np.concatenate([A, V], axis=None)",
    "A @ V, A.T @ A, np.outer(V, V), np.linalg.solve(A @ A.T, A), np.kron(A, np.eye(2))",
    "np.stack([V, V], 1), np.vstack([A, V]), np.hstack([A, A]), np.column_stack([V, V])",
    "np.tile(A, 2), A.repeat([1, 0, 2], 0), np.pad(V, (1, 2)), np.append(A, 1), np.diag(V)",
    "np.arange(1, 0, -0.3), np.linspace(0, 1, 4, endpoint=False), np.geomspace(1, 9, 3)",
    "np.where(V > 0, V, 0), np.where(A > 5), V.clip(0, None), np.sign(V), np.isclose(V, 3)",
    "np.interp(V, [0, 1, 3], [1, 5, 2]), np.searchsorted([0, 3], V, 'right'), np.bincount([2, 2])",
    "np.convolve(V, [1, 2]), np.linalg.norm(A), np.polynomial.legendre.leggauss(4)",
    "chebyshev.chebval(V, V), chebyshev.chebder(A), chebyshev.chebint(A, lbnd=-1)",
    "special.ndtr(9 * V), special.ndtri([1e-12, 0.3, 0.5, 1]), special.chdtrc([3, 4], 2.5)",
    "[optimize.brentq(lambda x: math.exp(x) - 9, -4, 9, xtol=x) for x in (1, 0.01, 1e-12)]",
    "counts = np.zeros(4, np.int64)\nloops(V, counts, 0.0), counts",
    "counts = np.zeros(4)\nloops(V, counts, 0.0), loops(V[::-1], counts[::-1], 0.0), counts",
]

RAISE = [
    *("math.log(0)", "math.sqrt(-1)", "math.exp(1000)", "int(math.nan)", "[1][1]", "{}[1]"),
    *("V[4]", "V + A.T", "max([])", "bool(V)", "list(zip([1], [], strict=True))"),
    "assert V[0] > 1, 'small'\n0",
    "np.linalg.inv(np.ones((2, 2)))",
]

REFUSED = [
    "try:\n    x = 1 / 0\nexcept Exception:\n    x = 0\nx",
    "(-8) ** (1 / 3)",
    "a = np.full(2, len(V))\na[0] = 0.5\na",
    "a = np.array([1, 2])\na /= 2\na",
    "isinstance(2.0, int)",
    "3**40 % 7",
    "f'{V}'",
    "below_zero(1)",
    "rows_in_a_loop(A)",
    "read()",
]
SNIPPETS = AGREE + RAISE + REFUSED


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return paper_of(tmp_path_factory.mktemp("paper"), SNIPPETS, SHARED)


@pytest.fixture(scope="module")
def answers(browser, paper):
    page = browser.new_page()
    page.add_script_tag(content=translate(paper))
    solve_all = "cases => cases.map(x => scalebookModel().solve({case: x}))"
    found = page.evaluate(solve_all, list(range(len(SNIPPETS))))
    page.close()
    return dict(zip(SNIPPETS, found, strict=True))


@pytest.mark.parametrize("snippet", AGREE)
def test_a_snippet_gives_what_python_gives(paper, answers, snippet):
    with warnings.catch_warnings(action="ignore"):
        expected = paper.solve(paper.Parameters(case=SNIPPETS.index(snippet))).warnings
    assert answers[snippet].get("warnings", answers[snippet]) == list(expected)


@pytest.mark.parametrize("snippet", RAISE)
def test_a_snippet_raises_what_python_raises(paper, answers, snippet):
    with pytest.raises(Exception) as raised:
        paper.SNIPPETS[SNIPPETS.index(snippet)]()
    assert (answers[snippet]["error"], answers[snippet]["expected"]) == (raised.typename, False)


@pytest.mark.parametrize("snippet", REFUSED)
def test_what_might_differ_is_refused(answers, snippet):
    assert answers[snippet]["error"] == "NeedsPython"
    assert "needs Python" in answers[snippet]["message"]
