"""An array as the table that `pick` and `optimum` print and `measure` reads."""

from dataclasses import asdict

import pandas as pd

from problems.elements import Elements


def element_table(elements: Elements) -> pd.DataFrame:
    """A row per element. The column `on_start` is there only if a pulse is shifted."""
    table = pd.DataFrame(asdict(elements))
    return table if elements.on_start.any() else table.drop(columns="on_start")
