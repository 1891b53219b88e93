"""Step 2, the reports: what each person sends in place of the truth.

`randomised_response` and `row_mechanism` are the paper's. `column_mechanisms` report one entry of
each row. `votes` and `beacons` protect a whole history, with one bit at its end or a coin in every
block. `audit` has the exact law of each, and the privacy that it gives.
"""

from netldp_core.mechanisms.audit import (
    beacon_channel,
    binary_rows,
    column_channel,
    linf_channel,
    linf_privacy_loss,
    privacy_loss,
    randomised_response_channel,
    vote_channel,
)
from netldp_core.mechanisms.beacons import beacon_mechanism
from netldp_core.mechanisms.column_mechanisms import column_mechanism, panel_mechanism
from netldp_core.mechanisms.randomised_response import flip_probability, randomised_response
from netldp_core.mechanisms.row_mechanism import (
    PrivacyWarning,
    Ties,
    half_size,
    linf_mechanism,
    linf_scale,
)
from netldp_core.mechanisms.votes import Ballots, vote_mechanism

__all__ = [
    "Ballots",
    "PrivacyWarning",
    "Ties",
    "beacon_channel",
    "beacon_mechanism",
    "binary_rows",
    "column_channel",
    "column_mechanism",
    "flip_probability",
    "half_size",
    "linf_channel",
    "linf_mechanism",
    "linf_privacy_loss",
    "linf_scale",
    "panel_mechanism",
    "privacy_loss",
    "randomised_response",
    "randomised_response_channel",
    "vote_channel",
    "vote_mechanism",
]
