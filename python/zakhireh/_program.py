"""The program that the wheel installs, and how it ends."""

import importlib.metadata
from pathlib import Path

DONE, FAILED, WRONG_USAGE, NEEDS_ATTENTION = 0, 1, 2, 3


class ZakhirehError(RuntimeError):
    """The program refused or failed, and wrote nothing. The message is its own."""

    def __init__(self, message: str, exit_code: int = FAILED) -> None:
        super().__init__(message)
        self.exit_code = exit_code


class OpenControlWarning(UserWarning):
    """A control is open and was not accepted, so the run is a draft and may hold wrong amounts."""


class RejectedRowsWarning(OpenControlWarning):
    """Some rows could not be valued, and are missing from every total."""


def program() -> str:
    """The one that was installed with this package, even if its folder is not on the PATH; else the PATH's."""
    try:
        files = importlib.metadata.files("zakhireh") or []
    except importlib.metadata.PackageNotFoundError:
        files = []
    installed = (Path(file.locate()) for file in files if file.name in ("zakhireh", "zakhireh.exe"))
    return next((str(path.resolve()) for path in installed if path.is_file()), "zakhireh")
