"""The figures of merit of a user's element table."""

from typing import TYPE_CHECKING

from problems.measuring.measure import Measurement
from problems.measuring.measure import measure as measure_elements
from suite.files.elements import read_elements
from suite.files.sources import Source

if TYPE_CHECKING:
    pass


def measure(table: Source, *, harmonics: int = 1) -> Measurement:
    """The figures of merit of any linear or planar array.

    `table` is a file, a data frame or a mapping with the columns x (in wavelengths) and,
    optionally, y, amplitude, phase_deg and on_time. `sbl_db` covers sidebands 1 to `harmonics`.

    >>> round(measure({"x": [0, 0.5, 1, 1.5]}).directivity_db, 2)
    6.02
    """
    return measure_elements(read_elements(table), harmonics)
