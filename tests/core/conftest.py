import os

import numpy as np
import pytest


@pytest.fixture(params=["seeded", "secure"])
def rng(request, monkeypatch):
    """Both sources of randomness, the operating system's bytes being replaced by seeded ones."""
    if request.param == "seeded":
        return 11
    monkeypatch.setattr(os, "urandom", np.random.default_rng(12).bytes)
    return None
