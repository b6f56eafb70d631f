"""SQLite: users' names in its statements, and its files by their paths."""

import sqlite3
from pathlib import Path


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def open_to_read(path: Path) -> sqlite3.Connection:
    """Raises sqlite3.Error. By path and not by URI, since SQLite refuses the URI of a Windows network share."""
    if not path.is_file():  # which SQLite would create
        raise sqlite3.OperationalError("unable to open database file")
    database = sqlite3.connect(path)
    database.execute("PRAGMA query_only = ON")
    return database
