"""The one place where files are written: whole, or not at all."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from graph.errors import SojournError


def write_atomically(path: Path, data: bytes) -> None:
    """Write beside the file and swap the two, so that a failure leaves the old file whole."""
    target = Path(os.path.realpath(path))  # A link keeps pointing at the file.
    scratch = target.with_name(f".sojourn-{secrets.token_hex(6)}.tmp")
    existed = os.path.isfile(target)
    try:
        # Swapping needs only the folder's permission, and would replace anything at all.
        if existed and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "The file is read-only")
        if os.path.exists(target) and not existed:
            raise OSError(errno.EINVAL, "It is not an ordinary file")
        with scratch.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if existed:
            with suppress(OSError):  # Some file systems have no modes.
                shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        kept = " The file on disk is unchanged." if existed else ""
        cause = (error.strerror or str(error)).lower()
        raise SojournError(f"Cannot write {path}: {cause}.{kept}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()
