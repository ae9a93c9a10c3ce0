"""Reads which symbols a shared object leaves to the dynamic linker."""

from __future__ import annotations

import struct

MAGIC_64_BIT_LITTLE_ENDIAN = b"\x7fELF\x02\x01"
DYNAMIC_SYMBOLS = 11
UNDEFINED = 0
# The fields that are read of each record.
HEADER = struct.Struct("<6s34xQ12xH2x")  # magic, offset of the sections, their number
SECTION = struct.Struct("<4xI16xQQI20x")  # type, offset, size, section of its strings
SYMBOL = struct.Struct("<I2xH16x")  # offset of its name, section


def imported_symbols(path: str) -> list[str]:
    """Raises `ValueError` for a file of another kind."""
    with open(path, "rb") as file:

        def read(offset: int, size: int) -> bytes:
            file.seek(offset)
            return file.read(size)

        header = file.read(HEADER.size)
        if not header.startswith(MAGIC_64_BIT_LITTLE_ENDIAN):
            raise ValueError(f"{path} is not a 64-bit little-endian ELF file")
        _, start, count = HEADER.unpack(header)
        sections = list(SECTION.iter_unpack(read(start, count * SECTION.size)))
        for kind, offset, size, link in sections:
            if kind == DYNAMIC_SYMBOLS:
                symbols = SYMBOL.iter_unpack(read(offset, size))
                names = read(*sections[link][1:3])
                starts = (at for at, section in symbols if section == UNDEFINED)
                return [names[at : names.index(0, at)].decode() for at in starts]
    raise ValueError(f"{path} has no table of dynamic symbols")
