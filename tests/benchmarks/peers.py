"""Three other libraries' detectors, in one form. They need the `bench` extra."""

import numpy as np
import ruptures
from changeforest import changeforest
from skchange.detectors import SeededBinarySegmentation
from skchange.interval_scorers import CostChangeScore, L2Cost


def ruptures_changes(data, *, count=None, penalty=None):
    found = ruptures.KernelCPD("linear").fit(data).predict(n_bkps=count, pen=penalty)
    return np.array(found[:-1], dtype=int)


def ruptures_needs(data):
    """The smallest penalty at which no set of up to four changes beats none."""
    search = ruptures.KernelCPD("linear").fit(data)

    def cost(ends):
        return sum(part.var(axis=0).sum() * len(part) for part in np.split(data, ends[:-1]))

    return max((cost([len(data)]) - cost(search.predict(n_bkps=k))) / k for k in (4, 3, 2, 1))


def changeforest_changes(data):
    return np.array(changeforest(np.ascontiguousarray(data)).split_points(), dtype=int)


def _seeded(data, penalty):
    return SeededBinarySegmentation(CostChangeScore(L2Cost()), penalty=float(penalty)).fit(data)


def skchange_changes(data, penalty):
    return np.asarray(_seeded(data, penalty).predict(data), dtype=int)


def skchange_needs(data):
    """The smallest penalty at which it reports no change."""
    return _seeded(data, 1).predict_scores(data).max() + 1


def of_unit_noise(table):
    """Scale the data as both libraries' usual penalties assume, judging by successive rows."""
    data = table.astype(float)
    return data / np.sqrt(np.mean(np.diff(data, axis=0) ** 2) / 2)


def ruptures_by_bic(data):
    """ruptures has no default penalty. This is the usual one: log T for each new parameter."""
    return ruptures_changes(data, penalty=(data.shape[1] + 1) * np.log(len(data)))


def skchange_by_default(data):
    search = SeededBinarySegmentation(CostChangeScore(L2Cost())).fit(data)
    return np.asarray(search.predict(data), dtype=int)


def skchange_told(data, count):
    """It takes no count, so bisect its penalty until it reports that many, or as near as it can."""
    low, high = 1.0, skchange_needs(data)
    for _ in range(12):
        penalty = (low + high) / 2
        found = skchange_changes(data, penalty)
        if len(found) == count:
            break
        low, high = (penalty, high) if len(found) > count else (low, penalty)
    return found
