"""Writing a file so that readers see the old content or the new, never a part."""

import os
import secrets
from pathlib import Path


def write(path: Path, content: bytes) -> None:
    """Replace `path` by `content`. On any error, a full disk included, the old file stays."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)
