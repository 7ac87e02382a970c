"""Memory for the contestants that are C functions."""

import ctypes
import mmap
import zlib
from contextlib import suppress
from pathlib import Path

_MADV_COLLAPSE = 25
_HUGE_PAGE = 2 << 20
# They last as long as the process, so an address alone is enough to keep.
_MAPPINGS: list[mmap.mmap] = []


class Buffer(ctypes.Structure):
    """Untouched memory, as `malloc` gives it. The helpers take the whole structure, and C functions its `start`."""

    _fields_ = (("address", ctypes.c_void_p), ("size", ctypes.c_size_t))

    def __init__(self, size: int) -> None:
        self.memory = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
        _MAPPINGS.append(self.memory)
        super().__init__(ctypes.addressof(ctypes.c_char.from_buffer(self.memory)), size)
        self.start = ctypes.c_void_p(self.address)

    @classmethod
    def of(cls, content: bytes) -> "Buffer":
        buffer = cls(len(content))
        buffer.memory[:] = content
        return buffer

    @classmethod
    def read(cls, path: Path) -> "Buffer":
        buffer = cls(path.stat().st_size)
        with path.open("rb") as file:
            file.readinto(buffer.memory)
        return buffer

    def copy(self) -> "Buffer":
        return Buffer.of(self.memory[:])

    def at(self, offset: int) -> ctypes.c_void_p:
        return ctypes.c_void_p(self.address + offset)

    def digest(self) -> int:
        return zlib.crc32(self.memory)

    def use_huge_pages(self) -> None:
        self.memory.madvise(mmap.MADV_HUGEPAGE)
        first = -self.address % _HUGE_PAGE
        for offset in range(first, self.size - _HUGE_PAGE + 1, _HUGE_PAGE):
            self.memory[offset] = self.memory[offset]
            # The kernel may find a page busy for a moment. One huge page less hardly shows in a time.
            with suppress(BlockingIOError):
                self.memory.madvise(_MADV_COLLAPSE, offset, _HUGE_PAGE)
