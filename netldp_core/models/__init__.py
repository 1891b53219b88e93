"""Step 1, the truth: random networks whose mean changes now and then.

`piecewise` has the paper's two models, `means` builds their matrices of probabilities, and
`triangles` lists each pair of an undirected network once. `lasting` draws ties that last and drift.
"""

from netldp_core.models.lasting import drift, lasting_networks
from netldp_core.models.means import block_mean, dot_product_mean, erdos_renyi_mean
from netldp_core.models.piecewise import BipartiteModel, UndirectedModel
from netldp_core.models.triangles import upper_triangle

__all__ = [
    "BipartiteModel",
    "UndirectedModel",
    "block_mean",
    "dot_product_mean",
    "drift",
    "erdos_renyi_mean",
    "lasting_networks",
    "upper_triangle",
]
