"""The limits on the size of an input."""

from dataclasses import dataclass, replace
from pathlib import Path

from fairshelf._errors import InputError

GLANCE = 1 << 24


@dataclass
class Limit:
    size: int
    """Bytes, on disk and unpacked."""
    mend: str
    glance: bool = False
    """Whether the first `GLANCE` bytes may speak for the rest, as they may when only the header is wanted."""

    def check_file(self, path: Path) -> None:
        if not path.is_file():
            raise InputError(f"{path}: there is no such file.")
        self.check(str(path), path.stat().st_size, "the file is")

    def check(self, where: str, size: float, what: str = "the file unpacks to") -> None:
        if size > self.size:
            raise InputError(f"{where}: {what} over the limit of {self.size >> 30} GiB. {self.mend}")


TABLE = Limit(2 << 30, "Download fewer series.")
"""The agency's largest table here has some 150 MB."""
EXPORT = Limit(128 << 30, "Export sums by week or fewer weeks, or price some of the stores at a time.")
"""Two years of weekly sales of 20,000 products in 1,000 stores have some 80 GiB."""
EXPORT_HEADER = replace(EXPORT, glance=True)
WORKBOOK = replace(TABLE, mend="Save it as CSV.")
