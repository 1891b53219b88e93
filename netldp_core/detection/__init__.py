"""Step 3, the answer: change points from reports.

`cusum`, `intervals` and `nbs` are the paper's method, and `shortest_first` is the variant that the
book proves right. `detect` needs no threshold, and returns a `result`; it is built on `pairs` and
the private modules. `tally` counts the ballots of a vote. While the data arrive, a `monitor` raises
an `alarm`, and the `lookout` reads the phones' beacons. `metrics` measures an answer's error.
"""

from netldp_core.detection.alarm import Alarm
from netldp_core.detection.cusum import cusum_product
from netldp_core.detection.detect import detect
from netldp_core.detection.intervals import dyadic_intervals, random_intervals, seeded_intervals
from netldp_core.detection.lookout import beacon_alarm, beacon_threshold
from netldp_core.detection.metrics import scaled_hausdorff
from netldp_core.detection.monitor import Monitor
from netldp_core.detection.nbs import nbs, nbs_odd_even, odd_even_split, paper_threshold
from netldp_core.detection.pairs import pair_scores
from netldp_core.detection.result import Detection
from netldp_core.detection.shortest_first import (
    band_threshold,
    sharp_threshold,
    shortest_first,
    shortest_intervals,
)
from netldp_core.detection.tally import VoteCount, count_votes

__all__ = [
    "Alarm",
    "Detection",
    "Monitor",
    "VoteCount",
    "band_threshold",
    "beacon_alarm",
    "beacon_threshold",
    "count_votes",
    "cusum_product",
    "detect",
    "dyadic_intervals",
    "nbs",
    "nbs_odd_even",
    "odd_even_split",
    "pair_scores",
    "paper_threshold",
    "random_intervals",
    "scaled_hausdorff",
    "seeded_intervals",
    "sharp_threshold",
    "shortest_first",
    "shortest_intervals",
]
