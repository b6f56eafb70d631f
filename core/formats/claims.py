"""A job's claim on some files of a folder, which ends when its process does, however that ends."""

from __future__ import annotations

import errno
import json
import os
import platform
import sys
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from ..base import Message

PREFIX = ".quakeloss-unfinished-"
_SUFFIX = ".lock"
_HELD_BY_ANOTHER = (errno.EACCES, errno.EAGAIN, errno.EDEADLK)
_LOCKED_BYTE = 2**30  # past the text, because Windows lets nobody else read what is locked
_SECONDS_WITHOUT_LOCKS = 24 * 3600  # for which a claim stands where the file system has no locks


@dataclass(frozen=True)
class Claim:
    """A hidden file that says who writes which files, and that its job keeps locked."""

    path: Path
    file: IO[bytes]

    @classmethod
    def new(cls, folder: Path) -> Claim:
        """Create and lock a claim in a folder. Raises OSError.

        tempfile is not used, because on Windows it keeps trying a folder that it may not write to.
        """
        for _ in range(10):
            path = folder / f"{PREFIX}{uuid.uuid4().hex[:12]}{_SUFFIX}"
            claim = cls(path, path.open("xb", buffering=0))
            # Before it is locked, another job may take it for a dead one's.
            if _lock(claim.file) is not False and path.exists():
                return claim
            claim.release()
        raise OSError(Message("its files cannot be locked"))

    @classmethod
    def if_abandoned(cls, path: Path) -> Claim | None:
        """Take over another job's claim and return it, or return None while that job lives."""
        with suppress(OSError):  # it has just ended, or is another user's
            file = path.open("r+b", buffering=0)
            locked = _lock(file)
            if locked or (locked is None and time.time() - os.fstat(file.fileno()).st_mtime > _SECONDS_WITHOUT_LOCKS):
                return cls(path, file)
            file.close()
        return None

    @property
    def workspace(self) -> Path:
        """The hidden folder in which the claim's job writes its files."""
        return self.path.with_suffix("")

    def state(self, names: Sequence[str]) -> None:
        """Write into the claim which files its job will replace, and which process it is."""
        about = {"process": os.getpid(), "computer": platform.node(), "since": time.strftime("%H:%M"), "files": names}
        self.file.seek(0)
        self.file.write(json.dumps(about).encode())
        self.file.truncate()

    def rivals(self) -> Iterator[dict[str, Any]]:
        """Yield what each of the folder's other claims states."""
        for path in claims_in(self.path.parent):
            with suppress(OSError, ValueError):  # it has just ended, or has not yet stated anything
                if path != self.path and isinstance(about := json.loads(path.read_bytes()), dict):
                    yield about

    def release(self) -> None:
        """Unlock the claim and delete its file."""
        self.file.close()
        with suppress(OSError):  # on Windows, while another job looks at it; that one then removes it
            self.path.unlink()


def claims_in(folder: Path) -> list[Path]:
    """Return the files of a folder's claims, whether their jobs are alive or not."""
    return sorted(folder.glob(f"{PREFIX}*{_SUFFIX}"))


def has_claim(workspace: Path) -> bool:
    """Return whether a job's hidden folder still has its claim beside it."""
    return workspace.with_name(workspace.name + _SUFFIX).exists()


def _lock(file: IO[bytes]) -> bool | None:
    """Try to lock a file, and return whether it worked; or None where there are no locks, as on some network shares."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return False if error.errno in _HELD_BY_ANOTHER else None
    return True
