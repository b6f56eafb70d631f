"""Quoting users' names for SQLite's statements, and opening its files."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path


def quoted(name: str) -> str:
    """Return the name of a table or column as a quoted SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def open_to_write(path: Path) -> Iterator[sqlite3.Connection]:
    """Open a database for the block, which must begin and commit its own transactions. Raises OSError."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            yield database
    except sqlite3.Error as error:
        raise OSError(str(error)) from error


def open_to_read(path: Path) -> sqlite3.Connection:
    """Open a database for reading only. Raises sqlite3.Error.

    It goes by path and not by URI, since SQLite refuses the URI of a Windows network share.
    """
    if not path.is_file():  # which SQLite would create
        raise sqlite3.OperationalError("unable to open database file")
    database = sqlite3.connect(path)
    database.execute("PRAGMA query_only = ON")
    return database
