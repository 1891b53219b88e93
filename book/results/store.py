"""An experiment and its stored table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from netldp_core.extras._writing import replacing

# The book's pages run the experiments' trials, and have no pandas. Only a table needs it.
if TYPE_CHECKING:
    import pandas as pd

    from netldp_core.notebook.experiments import Row, Trial


@dataclass(frozen=True)
class Experiment:
    """A sweep, and the name of its table."""

    name: str
    trial: Trial
    settings: Sequence[Row]
    repetitions: int
    folder: Path = Path(__file__).parent / "tables"

    @property
    def path(self) -> Path:
        return self.folder / f"{self.name}.csv"

    def run(self, *, workers: int = -1) -> None:
        """Make the table again. The old one stays until the new one is whole."""
        from netldp_core.notebook.experiments import sweep

        table = sweep(self.trial, self.settings, repetitions=self.repetitions, workers=workers)
        with replacing(self.path) as draft:
            table.to_csv(draft, index=False, float_format="%.6g", lineterminator="\n")

    def load(self, *, rerun: int = 1, every: int = 1) -> pd.DataFrame:
        """Read the table, and assert that it is what the code makes today.

        All its settings are compared with the code's. The first `rerun` repetitions are run
        again at one setting in `every`, and must give the stored results. With `rerun=0` none is,
        which is for runs too long to wait for.
        """
        import pandas as pd

        from netldp_core.notebook.experiments import sweep

        table = pd.read_csv(self.path)
        plan = [{**s, "repetition": k} for s in self.settings for k in range(self.repetitions)]
        self._compare(table, pd.DataFrame(plan))
        if rerun == 0:
            return table
        fresh = sweep(self.trial, self.settings[::every], repetitions=rerun, progress=False)
        chosen = (table.index // self.repetitions % every == 0) & (table.repetition < rerun)
        self._compare(table[chosen].reset_index(drop=True), fresh)
        return table

    def _compare(self, stored: pd.DataFrame, wanted: pd.DataFrame) -> None:
        import pandas as pd

        try:
            pd.testing.assert_frame_equal(
                stored.reindex(columns=wanted.columns), wanted, check_dtype=False, rtol=1e-5
            )
        except AssertionError as error:
            raise AssertionError(
                f"{self.path.name} is not what the code makes. "
                f"Run: make results TABLES={self.name}\n{error}"
            ) from None
