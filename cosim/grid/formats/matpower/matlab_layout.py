"""Checks the layout of a .mat file before SciPy reads it.

SciPy trusts the types and sizes that a file declares, so a damaged one can crash the process or use up its memory.
The layout is that of MathWorks' "MAT-File Format", level 5: a header, then elements, each a type, a length and data.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from cosim.grid.formats.matpower.matlab_values import MAX_DEPTH, Refused

MAX_UNPACKED_BYTES = 500_000_000  # what is unpacked, and the arrays made from it
MAX_ARRAYS = 2_000_000

_HEADER_BYTES = 128
_INT32, _UINT32, _ARRAY, _COMPRESSED = 5, 6, 14, 15
_BYTES_PER_VALUE = {1: 1, 2: 1, 3: 2, 4: 2, 5: 4, 6: 4, 7: 4, 9: 8, 12: 8, 13: 8, 16: 1, 17: 2, 18: 4}
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_COMPLEX_FLAG = 0x800
_DAMAGED = "the file is damaged or cut short"

_Element = tuple[int, memoryview]


def check_layout(data: bytes, byte_order: str) -> None:
    _Checker(byte_order).file(memoryview(data)[_HEADER_BYTES:])


def _require(condition: bool) -> None:
    if not condition:
        raise Refused(_DAMAGED)


class _Checker:
    def __init__(self, byte_order: str) -> None:
        self._order = byte_order
        self._bytes_left = MAX_UNPACKED_BYTES
        self._arrays_left = MAX_ARRAYS

    def file(self, data: memoryview) -> None:
        for kind, content in self._elements(data, padded=False):
            if kind == _COMPRESSED:
                elements = self._elements(self._unpacked(content))
                self._array(self._take(elements), depth=0)
                _require(next(elements, None) is None)
            else:
                self._array((kind, content), depth=0)

    def _unpacked(self, packed: memoryview) -> memoryview:
        try:
            data = zlib.decompressobj().decompress(packed, self._bytes_left + 1)
        except zlib.error:
            data = b""
        self._spend(len(data))
        return memoryview(data)

    def _spend(self, size: int, arrays: int = 0) -> None:
        self._bytes_left -= size
        self._arrays_left -= arrays
        if self._bytes_left < 0:
            raise Refused(f"the file unpacks to over {MAX_UNPACKED_BYTES / 1e6:g} MB, far more than a case needs")
        if self._arrays_left < 0:
            raise Refused(f"the file holds over {MAX_ARRAYS:,} arrays, far more than a case needs")

    def _elements(self, data: memoryview, padded: bool = True) -> Iterator[_Element]:
        position = 0
        while position < len(data):
            _require(position + 8 <= len(data))
            kind, size = struct.unpack_from(self._order + "II", data, position)
            if kind >> 16:  # up to four bytes share the eight of their tag
                kind, size = kind & 0xFFFF, kind >> 16
                _require(size <= 4 and kind in _BYTES_PER_VALUE)
                yield kind, data[position + 4 : position + 4 + size]
            else:
                _require(position + 8 + size <= len(data))
                yield kind, data[position + 8 : position + 8 + size]
                position += size + (-size % 8 if padded else 0)
            position += 8

    def _array(self, element: _Element, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise Refused(f"the file's cells or structs are nested more than {MAX_DEPTH} deep")
        kind, content = element
        _require(kind == _ARRAY)
        self._spend(0, arrays=1)
        if not content:
            return
        parts = self._elements(content)
        flags = self._integers(self._take(parts))
        _require(len(flags) == 2)
        for _ in range(self._plain_parts(flags[0], parts)):
            self._array(self._take(parts), depth + 1)
        _require(next(parts, None) is None)

    def _plain_parts(self, flags: int, parts: Iterator[_Element]) -> int:
        """Passes over an array's sizes, names and numbers, and tells how many arrays within it must follow."""
        kind, copies = flags & 0xFF, 2 if flags & _COMPLEX_FLAG else 1
        if kind == _OPAQUE:
            self._lengths(parts, 3)
            return 1
        shape = self._integers(self._take(parts))
        _require(len(shape) >= 2 and min(shape) >= 0)
        count = math.prod(shape)
        self._lengths(parts, 2 if kind == _OBJECT else 1)
        if kind == _SPARSE:
            self._lengths(parts, 2 + copies)
            return 0
        # A number stored in one byte takes eight once it is read, and blank text need not be stored at all.
        self._spend(8 * max(count, *shape))
        if kind in _NUMERIC:
            _require(self._lengths(parts, copies) == [count] * copies)
            return 0
        if kind == _TEXT:
            self._lengths(parts, 1)
            return 0
        if kind in (_STRUCT, _OBJECT):
            name_length = self._integers(self._take(parts))
            _require(len(name_length) == 1 and name_length[0] > 0)
            fields = self._lengths(parts, 1)[0] // name_length[0]
            self._spend(0, arrays=count + fields)
            return count * fields
        _require(kind in (_CELL, _FUNCTION))
        return count if kind == _CELL else 1

    def _lengths(self, parts: Iterator[_Element], count: int) -> list[int]:
        """How many values each of the next elements has."""
        elements = [self._take(parts) for _ in range(count)]
        _require(all(kind in _BYTES_PER_VALUE for kind, _ in elements))
        return [len(content) // _BYTES_PER_VALUE[kind] for kind, content in elements]

    def _integers(self, element: _Element) -> tuple[int, ...]:
        kind, content = element
        _require(kind in (_INT32, _UINT32) and len(content) % 4 == 0 and len(content) <= 128)
        return struct.unpack(f"{self._order}{len(content) // 4}i", content)

    @staticmethod
    def _take(elements: Iterator[_Element]) -> _Element:
        if (element := next(elements, None)) is None:
            raise Refused(_DAMAGED)
        return element
