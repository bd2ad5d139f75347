import shutil

import pytest

needs_octave = pytest.mark.skipif(
    not (shutil.which("octave-cli") or shutil.which("octave")), reason="GNU Octave is not installed"
)
