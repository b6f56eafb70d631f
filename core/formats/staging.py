"""Writing a set of files so that a failed, cancelled or killed job leaves the earlier set whole."""

from __future__ import annotations

import json
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..base import refusal
from .claims import PREFIX, Claim, claims_in, has_claim
from .file_faults import error_text

# In a job's hidden folder: the files that it writes, those that they replace, and a list that stands while they swap.
_NEW, _OLD, _JOURNAL = "new", "old", "swapping.json"
# SQLite would apply an old file's leftover log to the new file of the same name.
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")


class Staging:
    """A hidden folder inside the destination, whose files replace the destination's together.

    Jobs may share a destination, but not a file in it. Raises InputError if the destination cannot be written, or if
    another job is writing one of the same files.
    """

    def __init__(self, destination: Path, owned: Collection[str]) -> None:
        """Claim the files in `owned`, which will be replaced or removed. The one that marks a whole set comes first."""
        self.destination = destination
        with writing_to(destination):
            self._made = [folder for folder in (destination, *destination.parents) if not folder.exists()]
            destination.mkdir(parents=True, exist_ok=True)
            recover(destination)
            self._claim = Claim.new(destination)
        self.folder = self._claim.workspace / _NEW
        with self.filling():
            self.own(owned)
            self.folder.mkdir(parents=True)

    def own(self, names: Collection[str]) -> None:
        """Claim these files in place of the earlier ones, once a job knows them all. Raises InputError."""
        self._owned = list(names)
        self._claim.state(self._owned)
        wanted = {name.casefold() for name in names}
        for rival in self._claim.rivals():
            if shared := [name for name in map(str, rival.get("files", ())) if name.casefold() in wanted]:
                raise refusal(
                    "{file}: is being written by another QuakeLoss job (process {process} on {computer}, since "
                    "{since}). Wait for it to end, or choose another place.",
                    file=self.destination / shared[0],
                    **{key: str(rival.get(key)) for key in ("process", "computer", "since")},
                )

    def publish(self) -> None:
        """Swap the new files for the destination's. If that fails part way, the earlier files are put back."""
        workspace = self._claim.workspace
        old = [name + suffix for name in self._owned for suffix in ("", *_SQLITE_COMPANIONS)]
        new = [name for name in reversed(self._owned) if (self.folder / name).exists()]
        with self.filling():
            (workspace / _OLD).mkdir()
            (workspace / _JOURNAL).write_text(json.dumps(new), encoding="utf-8")
            for name in (name for name in old if (self.destination / name).is_file()):
                (self.destination / name).replace(workspace / _OLD / name)
            for name in new:
                (self.folder / name).replace(self.destination / name)
            (workspace / _JOURNAL).unlink()
        _end(self._claim)

    def discard(self) -> None:
        """Remove the new files, and any empty folders that were made for them."""
        _end(self._claim)
        for folder in self._made:
            with suppress(OSError):  # it is not empty
                folder.rmdir()

    @contextmanager
    def filling(self) -> Iterator[Path]:
        """Yield the folder to write into, which is discarded if the block fails."""
        try:
            with writing_to(self.destination):
                yield self.folder
        except BaseException:
            self.discard()
            raise


def recover(destination: Path) -> None:
    """Put back the files that a killed job was replacing, and remove what it left. Living jobs are left alone."""
    for claim in filter(None, map(Claim.if_abandoned, claims_in(destination))):
        _end(claim)
    for workspace in destination.glob(f"{PREFIX}*"):
        if workspace.is_dir() and not has_claim(workspace):
            _clear(workspace)


def _end(claim: Claim) -> None:
    try:
        _clear(claim.workspace)
    finally:
        claim.release()


def _clear(workspace: Path) -> None:
    """Undo a swap that was begun, and remove the folder. It is kept for a later try if the swap cannot be undone."""
    destination = workspace.parent
    with suppress(OSError):
        if (workspace / _JOURNAL).exists():
            for name in _names_in(workspace / _JOURNAL):
                if not (workspace / _NEW / name).exists() and (destination / name).exists():
                    (destination / name).replace(workspace / _NEW / name)
            _move_all(workspace / _OLD, destination)
            (workspace / _JOURNAL).unlink()
        # Release 0.2.0 kept no journal, and moved the record of a result here first.
        elif not workspace.name.endswith("-new") and any(
            not (destination / record.name).exists() for record in workspace.glob("*.json")
        ):
            _move_all(workspace, destination)
        shutil.rmtree(workspace)


def _names_in(journal: Path) -> list[str]:
    """Return the files that a journal lists; none if it was cut short, for then nothing has moved."""
    try:
        return [name for name in map(str, json.loads(journal.read_bytes())) if Path(name).name == name]
    except (ValueError, TypeError):
        return []


def _move_all(origin: Path, destination: Path) -> None:
    """Move a folder's files into another. A result's record goes last, since it marks the set as whole."""
    for file in sorted(origin.iterdir(), key=lambda file: file.suffix == ".json"):
        file.replace(destination / file.name)


def is_among(target: Path, files: Iterable[Path | None]) -> bool:
    """Return whether a path is one of some files, by the file system's own rules for links and letter case."""
    return target.exists() and any(path and path.exists() and path.samefile(target) for path in files)


def refuse_replacing(target: Path, inputs: Iterable[Path | None]) -> None:
    """Raise InputError if an output would overwrite one of the inputs."""
    if is_among(target, inputs):
        raise refusal("{target}: is an input, and the results would replace it. Write them elsewhere.", target=target)


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn an OSError in the block into an InputError that says that the folder cannot be written."""
    try:
        yield
    except OSError as error:
        raise refusal(
            "{folder}: cannot be written ({error}). Close any program that has its files open, free some "
            "space, or choose another folder. Earlier results are unchanged.",
            folder=folder,
            error=error_text(error),
        ) from error
