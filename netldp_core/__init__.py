"""Find change points in dynamic networks under local differential privacy.

Data flow one way: model → mechanism → detector → metric. Time is axis 0, and a change point c
is the 0-based index of the first snapshot of the new segment, so its sides are x[:c] and x[c:].

Importing the package loads NumPy alone. Its modules `experiments`, `plots` and `widgets` need the
extras of the same names, and `read_edges` needs the extra `files`.
"""

from netldp_core import _moved
from netldp_core.bounds import edge_chi_square, node_chi_square
from netldp_core.detection import (
    Alarm,
    Detection,
    Monitor,
    VoteCount,
    band_threshold,
    beacon_alarm,
    beacon_threshold,
    count_votes,
    cusum_product,
    detect,
    dyadic_intervals,
    nbs,
    nbs_odd_even,
    odd_even_split,
    pair_scores,
    paper_threshold,
    random_intervals,
    scaled_hausdorff,
    seeded_intervals,
    sharp_threshold,
    shortest_first,
    shortest_intervals,
)
from netldp_core.files import read_edges
from netldp_core.mechanisms import (
    Ballots,
    PrivacyWarning,
    beacon_channel,
    beacon_mechanism,
    binary_rows,
    column_channel,
    column_mechanism,
    flip_probability,
    linf_channel,
    linf_mechanism,
    linf_privacy_loss,
    linf_scale,
    panel_mechanism,
    privacy_loss,
    randomised_response,
    randomised_response_channel,
    vote_channel,
    vote_mechanism,
)
from netldp_core.models import (
    BipartiteModel,
    UndirectedModel,
    block_mean,
    dot_product_mean,
    drift,
    erdos_renyi_mean,
    lasting_networks,
    upper_triangle,
)
from netldp_core.planning import snapshots_needed
from netldp_core.series import NetworkSeries, as_series, mask_absent

_moved.register()

__all__ = [
    "Alarm",
    "Ballots",
    "BipartiteModel",
    "Detection",
    "Monitor",
    "NetworkSeries",
    "PrivacyWarning",
    "UndirectedModel",
    "VoteCount",
    "as_series",
    "band_threshold",
    "beacon_alarm",
    "beacon_channel",
    "beacon_mechanism",
    "beacon_threshold",
    "binary_rows",
    "block_mean",
    "column_channel",
    "column_mechanism",
    "count_votes",
    "cusum_product",
    "detect",
    "dot_product_mean",
    "drift",
    "dyadic_intervals",
    "edge_chi_square",
    "erdos_renyi_mean",
    "flip_probability",
    "lasting_networks",
    "linf_channel",
    "linf_mechanism",
    "linf_privacy_loss",
    "linf_scale",
    "mask_absent",
    "nbs",
    "nbs_odd_even",
    "node_chi_square",
    "odd_even_split",
    "pair_scores",
    "panel_mechanism",
    "paper_threshold",
    "privacy_loss",
    "random_intervals",
    "randomised_response",
    "randomised_response_channel",
    "read_edges",
    "scaled_hausdorff",
    "seeded_intervals",
    "sharp_threshold",
    "shortest_first",
    "shortest_intervals",
    "snapshots_needed",
    "upper_triangle",
    "vote_channel",
    "vote_mechanism",
]
