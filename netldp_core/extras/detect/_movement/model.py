"""How one part of the network ordinarily moves, and how far a step stands out from that.

The part's entries are taken to be Gaussian series with one covariance in time, K = Σ aⱼKⱼ with all
aⱼ ≥ 0, plus free multiples of some known shapes F: the levels, and the steps found so far. The aⱼ
are fitted by restricted likelihood. With P = K⁻¹ - K⁻¹F(FᵀK⁻¹F)⁻¹FᵀK⁻¹ and G the Gram matrix, a
further shape s has the ratio Q = sᵀPGPs / sᵀPs, which is about χ²/f if it is not there. That is
Chapter 19's Q/k, with f for k. Here all is written in waves, so that K is diagonal.
"""

import numpy as np
from numpy.typing import NDArray

from netldp_core.extras._product import product
from netldp_core.extras.detect._sums.gram import Floats

# These decide only how closely the fit converges.
_MOST_ROUNDS = 12
_CLOSE_ENOUGH = 3e-3  # a gain in the log likelihood of one entry
_HALVINGS = 3  # of a round's move, if it overshoots
_LEAST_NOISE = 1e-6  # of the part's variance, which keeps K invertible
_ROUNDING = 1e-9


class Fit:
    """One choice of the weights aⱼ, for a Gram matrix of waves and the known shapes F."""

    def __init__(self, gram: Floats, spectra: Floats, known: Floats, weights: Floats) -> None:
        self.gram = gram
        self.spectra = spectra
        self.known = known
        self.weights = weights
        self.variances: Floats = spectra @ weights + _LEAST_NOISE
        self._precisions = 1 / self.variances

        # Whiten the shapes, and take an orthonormal basis B. Then P = K⁻¹ - LLᵀ, for L = K^(-1/2)B.
        roots = np.sqrt(self._precisions)[:, None]
        basis, triangle = np.linalg.qr(roots * known)
        self._lost = roots * basis
        self._gram_lost = gram @ self._lost

        misfit = self._precisions @ gram.diagonal() - np.vdot(self._lost, self._gram_lost)
        volume = np.log(self.variances).sum()
        volume += 2 * np.log(abs(triangle.diagonal()) + _ROUNDING).sum()
        self.log_likelihood = float(-(volume + misfit) / 2)

    def given(self, known: Floats) -> "Fit":
        """Keep the weights, but change the known shapes."""
        return Fit(self.gram, self.spectra, known, self.weights)

    def improved(self) -> "Fit":
        """Raise the likelihood by Fisher scoring, starting from these weights."""
        best = self
        for _ in range(_MOST_ROUNDS):
            weights = best._next_weights()
            for _ in range(_HALVINGS):
                trial = Fit(self.gram, self.spectra, self.known, weights)
                gain = trial.log_likelihood - best.log_likelihood
                if gain > -_CLOSE_ENOUGH:
                    break
                weights = (weights + best.weights) / 2
            if gain > 0:
                best = trial
            if gain < _CLOSE_ENOUGH:
                break
        return best

    def ratios(self, shapes: Floats) -> Floats:
        """Return Q for each column. It is 0 for a shape that the known ones make up."""
        contrasts = self.times_p(shapes)
        expected = np.vecdot(shapes.T, contrasts.T)
        observed = np.vecdot(contrasts.T, product(contrasts.T, self.gram))
        is_new = expected > _ROUNDING * (self._precisions @ shapes**2)
        return np.where(is_new, observed.clip(0), 0) / np.where(is_new, expected, 1)

    def freedoms(self, *families: Floats) -> list[float]:
        """For each family of shapes, estimate f at the waves which those shapes test.

        Two different waves are uncorrelated, so the mean square of their products is 1/f. A common
        mood has f = 1 at the slow waves, however many entries it moves.
        """
        projection = self._projection()
        residual = self.times_p(self.times_p(self.gram).T)
        variances = projection.diagonal().clip(_ROUNDING)
        squared_errors = (residual - projection) ** 2 / np.outer(variances, variances)
        np.fill_diagonal(squared_errors, 0)

        freedoms = []
        for shapes in families:
            energies = self.times_p(shapes) ** 2 / self._precisions[:, None]
            shares = (energies / (energies.sum(axis=0) + _ROUNDING)).mean(axis=1)
            of_pairs = shares.sum() ** 2 - shares @ shares + _ROUNDING
            mean_square = float(shares @ squared_errors @ shares / of_pairs)
            freedoms.append(max(1.0, 1 / (mean_square + _ROUNDING)))
        return freedoms

    def _projection(self) -> Floats:
        return np.asarray(np.diag(self._precisions) - product(self._lost, self._lost.T))

    def times_p(self, columns: Floats) -> Floats:
        """Multiply by P."""
        lost = self._lost @ (self._lost.T @ columns)
        return np.asarray(self._precisions[:, None] * columns - lost)

    def _next_weights(self) -> Floats:
        """Match tr(P Kᵢ P K) to tr(P Kᵢ P G) for every kind i, as far as weights ≥ 0 can."""
        information = self.spectra.T @ self._projection() ** 2 @ self.spectra
        lost, precisions = self._lost, self._precisions
        among_lost = lost @ (lost.T @ self._gram_lost)
        residual_squares = precisions**2 * self.gram.diagonal()  # the diagonal of PGP
        residual_squares += np.vecdot(among_lost - 2 * precisions[:, None] * self._gram_lost, lost)
        target = self.spectra.T @ residual_squares
        return _non_negative_solution(information, target, is_free=self.weights > 0)


def independent(gram: Floats, spectra: Floats, known: Floats) -> Fit:
    """Fit independent noise alone. Its variance is the mean square of what the shapes leave."""
    basis, _ = np.linalg.qr(known)
    left_over = gram.trace() - np.vdot(basis, gram @ basis)
    weights = np.zeros(spectra.shape[1])
    weights[0] = max(0, left_over) / max(1, len(gram) - basis.shape[1])
    return Fit(gram, spectra, known, weights)


def _non_negative_solution(matrix: Floats, target: Floats, is_free: NDArray[np.bool_]) -> Floats:
    """Minimise aᵀMa/2 - aᵀb over a ≥ 0, by freeing or fixing one weight at a time."""
    units = np.sqrt(matrix.diagonal()) + _ROUNDING
    matrix = matrix / np.outer(units, units) + _ROUNDING * np.eye(len(units))
    target = target / units
    for _ in range(4 * len(target)):
        solution = np.zeros(len(target))
        solution[is_free] = np.linalg.solve(matrix[is_free][:, is_free], target[is_free])
        if solution.min() < 0:
            is_free[solution.argmin()] = False
            continue
        slopes = np.where(is_free, 0, target - matrix @ solution)
        if slopes.max() <= _ROUNDING * abs(target).max():
            break
        is_free[slopes.argmax()] = True
    return np.asarray(solution.clip(0) / units)
