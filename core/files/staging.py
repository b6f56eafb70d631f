"""Writing a set of files so that a failed or cancelled run leaves the earlier set whole."""

from __future__ import annotations

import os
import shutil
import tempfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..problems import InputError

_PREFIX = ".quakeloss-unfinished-"
# SQLite would apply an old file's leftover log to the new file of the same name.
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")


class Staging:
    """A hidden folder inside the destination, whose files replace the destination's together."""

    def __init__(self, destination: Path, owned: Collection[str]) -> None:
        """`owned` names the earlier files to replace or remove, the one that marks a whole set first."""
        # Single files of one folder may be written at the same time, so each tidies up only after itself.
        self._prefix = _PREFIX if len(owned) > 1 else f".quakeloss-{zlib.crc32(os.fsencode(*owned)):08x}-"
        self.destination, self._owned = destination, list(owned)
        self._made_destination = not destination.exists()
        with writing_to(destination):
            destination.mkdir(parents=True, exist_ok=True)
            self._root = Path(tempfile.mkdtemp(prefix=self._prefix, dir=destination))
        self.folder = destination / f"{self._root.name}-new"
        # Made apart from mkdtemp's private folder, whose permissions the files would inherit on Windows.
        with writing_to(destination):
            self.folder.mkdir()

    def publish(self) -> None:
        old = [name + suffix for name in self._owned for suffix in ("", *_SQLITE_COMPANIONS)]
        moves = [(self.destination / name, self._root / name) for name in old if (self.destination / name).is_file()]
        new = [name for name in reversed(self._owned) if (self.folder / name).exists()]
        moves += [(self.folder / name, self.destination / name) for name in new]
        done = []
        with writing_to(self.destination):
            try:
                for origin, target in moves:
                    origin.replace(target)
                    done.append((origin, target))
            except BaseException:
                for origin, target in reversed(done):
                    target.replace(origin)
                self.discard()
                raise
        # With whatever a killed run left behind.
        for folder in self.destination.glob(f"{self._prefix}*"):
            shutil.rmtree(folder, ignore_errors=True)

    def discard(self) -> None:
        for folder in (self.folder, self._root):
            shutil.rmtree(folder, ignore_errors=True)
        if self._made_destination:
            with suppress(OSError):  # it is not empty
                self.destination.rmdir()

    @contextmanager
    def filling(self) -> Iterator[Path]:
        """The folder to write into, which is discarded if the block fails."""
        try:
            with writing_to(self.destination):
                yield self.folder
        except BaseException:
            self.discard()
            raise


def is_among(target: Path, files: Iterable[Path | None]) -> bool:
    """By the file system's own rules for links and letter case."""
    return target.exists() and any(path and path.exists() and path.samefile(target) for path in files)


def refuse_replacing(target: Path, inputs: Iterable[Path | None]) -> None:
    if is_among(target, inputs):
        raise InputError(f"{target}: is an input, and the results would replace it. Write them elsewhere.")


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror or error}). Close any program that has its files open, "
            "free some space, or choose another folder. Earlier results are unchanged."
        ) from error
