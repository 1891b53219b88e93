"""The exact χ² divergences behind the two lower bounds (Chapters 5 and 6; Lemmas 1 and 2).

Each compares two laws of Δ snapshots after randomised response: one in which every entry has
probability ρ/2, and a mixture in which entries move by ±κ₀ρ according to hidden random signs. No
α-LDP mechanism, interactive or not, has a larger divergence. While it is at most 1/8, no
estimator can place a change among T ≥ 3Δ snapshots with a worst-case mean error under Δ/4. (The
paper's looser steps give Δ/12.)
"""

import math

import numpy as np
from numpy.typing import NDArray

from netldp_core import _checks


def _entry_divergence(jump: float, sparsity: float, alpha: float | None) -> float:
    """Return w, the χ² divergence of one reported bit whose truth has moved by κ₀ρ."""
    if not 0 <= _checks.number(jump, "jump") <= 0.5:
        raise ValueError(
            f"jump must lie between 0 and 1/2, or ρ/2 - κ₀ρ is no probability; got {jump}."
        )
    if _checks.positive(sparsity, "sparsity") > 1:
        raise ValueError(f"sparsity is a probability and must be at most 1, got {sparsity}.")
    flip, shrink = 0.0, 1.0
    if alpha is not None:
        odds = math.exp(-_checks.positive(alpha, "alpha"))
        flip, shrink = odds / (1 + odds), math.tanh(alpha / 2)
    mean, shift = flip + shrink * sparsity / 2, shrink * jump * sparsity
    # w can be exactly 1, where log(1 - w) would turn 0 * log(0) into NaN.
    return min(shift / mean * shift / (1 - mean), math.nextafter(1, 0))


def _expm1(exponent: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.expm1(max(exponent, 0.0)))


def _log_fair_binomial(trials: int) -> NDArray[np.float64]:
    logs = np.array([math.lgamma(k + 1) for k in range(trials + 1)])
    return np.asarray(logs[-1] - logs - logs[::-1] - trials * math.log(2))


def edge_chi_square(
    *, nodes: int, spacing: int, jump: float, sparsity: float, alpha: float | None
) -> float:
    """Return the χ² divergence of the mixture with means ρ/2 + κ₀ρ vvᵀ, for random signs v.

    It is E[(1 + w)^(Δa) (1 - w)^(Δb)] - 1, where b = k(n - k) for k ~ Binomial(n, 1/2) and
    a = n(n + 1)/2 - b. Here w = (1 - 2q)² κ₀²ρ² / (m(1 - m)) and m = q + (1 - 2q)ρ/2.

    Parameters
    ----------
    nodes, spacing : int
        n and Δ.
    jump, sparsity : float
        κ₀ in [0, 1/2] and ρ in (0, 1].
    alpha : float or None
        The edge privacy level. None means no privacy, so that q = 0.

    Returns
    -------
    float
        Infinite where the divergence is too large for a float.

    Examples
    --------
    >>> jump = (68 * 50 * 0.4**2 * 100 * math.expm1(0.5) ** 2) ** -0.5  # Lemma 1's boundary
    >>> round(edge_chi_square(nodes=50, spacing=100, jump=jump, sparsity=0.4, alpha=0.5), 7)
    0.0086245
    """
    nodes, spacing = _checks.integer(nodes, "nodes", 1), _checks.integer(spacing, "spacing", 1)
    w = _entry_divergence(jump, sparsity, alpha)
    negative = np.arange(nodes + 1.0) * np.arange(nodes, -1.0, -1)
    positive = nodes * (nodes + 1) / 2 - negative
    exponents = spacing * (positive * math.log1p(w) + negative * math.log1p(-w))
    weights = _log_fair_binomial(nodes)
    if exponents.max() < 700:  # subtracting 1 term by term keeps the digits of a tiny divergence
        return float(np.exp(weights) @ np.expm1(exponents))
    return _expm1(float(np.logaddexp.reduce(weights + exponents)))


def node_chi_square(
    *, rows: int, spacing: int, jump: float, sparsity: float, alpha: float | None
) -> float:
    """Return the χ² divergence of the mixture in which row i is all ones or all zeros.

    Row i is all ones with probability ρ/2 + κ₀ρ vᵢ, for random signs v. The divergence is
    {(1 + w)^Δ / 2 + (1 - w)^Δ / 2}^n₁ - 1, whatever the number of columns.

    Parameters
    ----------
    rows : int
        n₁.
    spacing, jump, sparsity, alpha
        As for `edge_chi_square`, which also defines w. Here α is the node privacy level.

    Examples
    --------
    >>> round(node_chi_square(rows=1, spacing=2, jump=0.25, sparsity=1, alpha=None), 6)
    0.0625
    """
    rows, spacing = _checks.integer(rows, "rows", 1), _checks.integer(spacing, "spacing", 1)
    w = _entry_divergence(jump, sparsity, alpha)
    if spacing == 1:  # one bit with a hidden sign has exactly the law of one that has not moved
        return 0.0
    # The mean of the two powers is (1 - w²)^(Δ/2) cosh(x), and this form loses no digits.
    x = spacing * math.atanh(w)
    if x < 1:
        log_row = spacing / 2 * math.log1p(-w * w) + math.log1p(2 * math.sinh(x / 2) ** 2)
    else:
        log_row = spacing * math.log1p(w) + math.log1p(math.exp(-2 * x)) - math.log(2)
    return _expm1(rows * log_row)
