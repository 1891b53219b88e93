"""Read from a fitted model how far a shape stands out (Chapter 19, "From one number to many").

The model is Gaussian and the data are not, so Q varies more than χ²/f does. A gauge lowers f twice:
for sudden jolts, which matter to a step that few snapshots decide, and for any further spread that
the steps at all other times show.
"""

import numpy as np

from netldp_core.extras.detect._movement.model import Fit
from netldp_core.extras.detect._movement.scores import deviance, freedom_shown, normal_score
from netldp_core.extras.detect._movement.timeline import Timeline
from netldp_core.extras.detect._sums.gram import Floats

_JOLT = 1.3  # the jolts' spare variance is multiplied by this, since its estimate is cut off
_FURTHER = 0.7  # and the steps' by this, since changes that are not yet believed in add to it
# Movement that is made of a few great jumps is not ordinary. So jolts may lower f by this factor,
# or to this number, but not beyond both.
_JOLTS_FACTOR = 4
_JOLTS_FREEDOM = 8
_WORTH_A_REFIT = 1.0  # a lower score cannot matter, so the model is not fitted again for it


class Gauge:
    """One part's fit, with the degrees of freedom that go with it.

    Attributes
    ----------
    fit : Fit
    freedom : float
        f, were the data Gaussian.
    joltiness : float
        From 0 to 1: how much of the spread of a sudden move is beyond a Gaussian's.
    step_scores, spike_scores : arrays of shape (T,)
        The score of one more step, and of one more outlier, at each time.
    """

    def __init__(self, fit: Fit, timeline: Timeline) -> None:
        self.fit = fit
        self._timeline = timeline
        of_steps, of_spikes = fit.freedoms(timeline.steps, timeline.spikes)
        self.freedom = min(of_steps, of_spikes)

        # Variances of Q/√2 add up, and each is 1/f. First, that which single jolts have to spare.
        self._jolts = timeline.jolts(fit.variances)
        of_jolts = freedom_shown(fit.ratios(self._jolts))
        to_spare = _JOLT * max(0.0, 1 / of_jolts - 1 / self.freedom)
        self._of_a_jolt = min(to_spare, max(_JOLTS_FACTOR / self.freedom, 1 / _JOLTS_FREEDOM))
        self.joltiness = self._of_a_jolt / (self._of_a_jolt + 1 / self.freedom)

        # Then, whatever the steps show beyond that.
        ratios = fit.ratios(timeline.steps)
        variances = 1 / self.freedom + self._from_jolts(fit, timeline.steps)
        unexplained = 1 / freedom_shown(ratios) - float(np.mean(variances))
        self._further = _FURTHER * max(0.0, unexplained)
        self.step_scores = normal_score(deviance(ratios), _inverse(variances + self._further))

        ratios = fit.ratios(timeline.spikes)
        of_spikes = max(1.0, min(of_spikes, freedom_shown(ratios)))
        self.spike_scores = normal_score(deviance(ratios), of_spikes)

    def refitted(self, known: Floats) -> "Gauge":
        return Gauge(self.fit.given(known).improved(), self._timeline)

    def scores(self, known: Floats, steps: Floats) -> Floats:
        """Score some steps beside the known shapes, with the movement as it was fitted."""
        fit = self.fit.given(known)
        return normal_score(deviance(fit.ratios(steps)), self._freedoms(fit, steps))

    def careful_score(self, known: Floats, step: Floats) -> float:
        """Score one step that the fit knew of. Without it, more movement may explain as much."""
        without = self.fit.given(known)
        freedom = self._freedoms(without, step)
        evidence = deviance(without.ratios(step))
        if normal_score(evidence, freedom) > _WORTH_A_REFIT:
            refitted = without.improved()
            regained = 2 * (refitted.log_likelihood - without.log_likelihood)
            evidence = np.maximum(evidence - regained, deviance(refitted.ratios(step)))
        return float(normal_score(evidence, freedom).item())

    def _freedoms(self, fit: Fit, steps: Floats) -> Floats:
        return _inverse(1 / self.freedom + self._from_jolts(fit, steps) + self._further)

    def _from_jolts(self, fit: Fit, steps: Floats) -> Floats:
        """Return about 1/m of a jolt's spare variance, for a step whose ratio rests on m jolts."""
        if not self._of_a_jolt:
            return np.zeros(steps.shape[1])
        energies = (self._jolts.T @ fit.times_p(steps)) ** 2
        totals = energies.sum(axis=0)
        shares = energies / np.where(totals > 0, totals, 1)
        return np.asarray(self._of_a_jolt * (shares**2).sum(axis=0))


def _inverse(variances: Floats) -> Floats:
    return np.asarray(np.maximum(1 / variances, 1))
