"""PNG files of flat-coloured pictures. Pillow's search for row filters takes three times as long, for larger files."""

import struct
import zlib

import numpy as np
from numpy.typing import NDArray

_START = b"\x89PNG\r\n\x1a\n"
_SOFTWARE = b"tEXt" + b"Software\0ragen"


def png_bytes(rgba: NDArray[np.uint8], dpi: float) -> bytes:
    """From [row, column, channel], without the alpha channel."""
    height, width, _ = rgba.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with 0, for "no filter"
    for channel in range(3):
        rows[:, 1 + channel :: 3] = rgba[..., channel]
    per_metre = round(dpi / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        _SOFTWARE,
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 3),
        b"IEND",
    )
    return _START + b"".join(
        struct.pack(">I", len(one) - 4) + one + struct.pack(">I", zlib.crc32(one)) for one in chunks
    )


def png_size(png: bytes) -> tuple[int, int]:
    """Width and height in pixels."""
    return struct.unpack_from(">II", png, len(_START) + 8)


def signed_by_ragen(head: bytes) -> bool:
    """From a file's first bytes. An editor may keep the note, but hardly in the same place."""
    return head.startswith(_START) and head[37:].startswith(_SOFTWARE)
