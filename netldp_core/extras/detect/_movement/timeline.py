"""Time as a sum of waves, in which each kind of movement is just a variance for each wave.

The waves are the eigenvectors of the path's Laplacian: cosines, if time runs evenly. With λ
a wave's eigenvalue, memory ρ gives it a variance in proportion to 1 / (λ + (1 - ρ)²/ρ). A random
walk is the limit 1/λ, and a smooth trend gives 1/λ².
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from netldp_core.extras._product import product
from netldp_core.extras.detect._sums.gram import Floats, Times

_MEMORIES = np.array([0.5, 0.8, 0.93])  # blends of these stand in for every other
_NEIGHBOURS = 7  # on each side, from which a snapshot's loudness is judged
_QUIETEST = 0.2  # of the usual variance; no snapshot is trusted as if it had less
_CAUTION = 2.0  # about twice the factor that gives the variance of a median of independent moves
_ROUNDING = 1e-9


class Timeline:
    """The waves of one stretch of time, and what steps and single snapshots look like in them.

    Parameters
    ----------
    positions : array of shape (T,)
        When each block was taken. Across a gap, the network has longer to move.
    sizes : integer array of shape (T,)
        How many snapshots each block is the mean of.
    phases : integer array of shape (T,)
        Each block's place in the cycle, or all 0.
    gram : array of shape (T, T)
        Of all entries. It shows where the network is busy, and so noisy.

    Attributes
    ----------
    spectra : array of shape (waves, kinds)
        The variance of each wave under each kind of movement. The first is independent noise.
    levels, steps, spikes : arrays with a row for each wave
        A column for each phase, for a step at each time, and for each single block.
    """

    def __init__(self, positions: Floats, sizes: Times, phases: Times, gram: Floats) -> None:
        self.length = len(positions)
        loudness = _loudness(gram, sizes)
        spreads = np.sqrt(loudness / sizes * np.median(sizes))  # of each block's own noise
        gaps = np.diff(positions) / np.median(sizes)
        walked = gaps * (loudness[:-1] + loudness[1:]) / 2  # a walk's variance from block to block

        # In units of `spreads`, independent noise has the precision I, and a walk the Laplacian.
        differences = np.diff(np.diag(spreads), axis=0)
        laplacian = differences.T @ (differences / walked[:, None])
        eigenvalues, self._waves = np.linalg.eigh(laplacian)
        self.spectra = _spectra(eigenvalues.clip(0))

        self.spikes: Floats = self._waves.T / spreads
        self.steps: Floats = self.spikes[:, ::-1].cumsum(axis=1)[:, ::-1]
        self.levels: Floats = self.spikes @ (phases[:, None] == np.unique(phases))

    def in_waves(self, gram: Floats) -> Floats:
        """Turn a Gram matrix of blocks into one of waves, with a mean diagonal of 1."""
        turned = product(product(self.spikes, gram), self.spikes.T)
        return np.asarray(turned / turned.diagonal().mean())

    def jolts(self, variances: Floats) -> Floats:
        """Return a shape for each time: what is new then, and how it lingers afterwards.

        Movement with these variances is a sum of such shapes, with uncorrelated sizes.
        """
        covariance = product(self._waves * variances, self._waves.T)
        return np.asarray(product(self._waves.T, np.linalg.cholesky(covariance)))


def _spectra(eigenvalues: Floats) -> Floats:
    slowest = 1 / len(eigenvalues) ** 2  # which keeps the constant wave's variance finite
    remembering = 1 / (eigenvalues[:, None] + (1 - _MEMORIES) ** 2 / _MEMORIES)
    walking = 1 / (eigenvalues + slowest)
    spectra = np.column_stack([np.ones_like(walking), remembering, walking, walking**2])
    spectra[0] = spectra[1]  # the constant wave is a known shape, so any variance will do for it
    return np.asarray(spectra / spectra[1:].mean(axis=0))


def _loudness(gram: Floats, sizes: Times) -> Floats:
    """Estimate each snapshot's variance, up to a factor, from how far its neighbours move."""
    squares = gram.diagonal()
    moves = squares[:-1] + squares[1:] - 2 * gram.diagonal(1)
    moves /= 1 / sizes[:-1] + 1 / sizes[1:]
    is_move = moves > _ROUNDING * moves.max()
    if not is_move.any():
        return np.ones(len(gram))
    logs = np.log(np.maximum(moves / np.median(moves[is_move]), _QUIETEST**3))
    padded = np.pad(logs, _NEIGHBOURS, mode="symmetric")
    local = np.median(sliding_window_view(padded, 2 * _NEIGHBOURS), axis=1)

    # With few entries the medians vary by chance alone. Keep only what is beyond that.
    by_chance = _CAUTION * np.median(abs(logs[2:] - logs[:-2])) ** 2 / _NEIGHBOURS
    beyond_chance = max(0.0, 1 - by_chance / (local.var() + _ROUNDING))
    return np.asarray(np.maximum(np.exp(beyond_chance * local), _QUIETEST))
