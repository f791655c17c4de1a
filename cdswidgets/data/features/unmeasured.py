"""The columns of a user's table that are not features, kept so that the table can be put together again."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd


@dataclass(frozen=True, eq=False)
class Unmeasured:
    """`table` has these columns under the user's own index, and `places` their positions among all columns.

    `notes` are those of the data's notes that speak of the columns' roles.
    """

    table: pd.DataFrame
    places: np.ndarray
    notes: tuple[str, ...] = ()

    def subset(self, chosen: np.ndarray) -> "Unmeasured":
        return replace(self, table=self.table.iloc[chosen])

    def joined(self, features: pd.DataFrame) -> pd.DataFrame:
        """A new frame of these columns and the features, as the user had them."""
        parts = [part.reset_index(drop=True) for part in (features, self.table) if part.shape[1]]
        both = pd.concat(parts, axis=1)
        rest = np.delete(np.arange(both.shape[1]), self.places)
        whole = both.take(np.argsort(np.concatenate([rest, self.places])), axis=1)
        whole.index, whole.attrs = self.table.index, {}
        return whole
