"""A checksum beside Numba's cache, since Numba would load damaged machine code and crash."""

from contextlib import suppress
from hashlib import sha256
from pathlib import Path


class CacheFiles:
    """Those of the function called `name`."""

    def __init__(self, folder: str, name: str) -> None:
        self.folder, self.name = Path(folder), name
        self.checksum = self.folder / f"{name}.sha256"

    def remove_if_damaged(self) -> None:
        if not (self.checksum.exists() and self.checksum.read_bytes() == self._digest()):
            for file in self._files():
                file.unlink(missing_ok=True)

    def sign(self) -> None:
        """Unsigned files are only compiled again."""
        with suppress(OSError):
            self.checksum.write_bytes(self._digest())

    def _files(self) -> list[Path]:
        return sorted(self.folder.glob(f"*{self.name}-*.nb[ic]"))

    def _digest(self) -> bytes:
        return sha256(b"".join(file.read_bytes() for file in self._files())).hexdigest().encode()
