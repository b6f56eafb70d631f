"""A picture of a few colours, as a PNG within the page."""

from __future__ import annotations

import struct
import zlib
from base64 import b64encode
from collections.abc import Sequence

import numpy as np

from ....core.base.arrays import Array


def png_address(pixels: Array, colours: Sequence[str]) -> str:
    """Return a PNG picture as a data URL.

    `pixels` has shape (rows from the top, columns): 0 is clear, and 1 is the first of the `colours`, which are
    "#rrggbb".
    """
    height, width = pixels.shape
    rows = np.pad(pixels.astype(np.uint8), ((0, 0), (1, 0)))  # each row starts with its filter, which is none
    chunks = {
        b"IHDR": struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(colour[1:] for colour in ("#ffffff", *colours))),
        b"tRNS": b"\0",
        b"IDAT": zlib.compress(rows.tobytes()),
        b"IEND": b"",
    }
    body = b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )
    return "data:image/png;base64," + b64encode(b"\x89PNG\r\n\x1a\n" + body).decode()
