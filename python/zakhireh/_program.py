"""The program that the wheel installs, and how it ends."""

import importlib.metadata
import re
import subprocess
import warnings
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


def run_program(command: list[str], hidden: str = "") -> tuple[str, str]:
    """What it printed, and its warnings. Raises if it wrote nothing. `hidden` is left out of its messages."""
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    except OSError as error:
        raise ZakhirehError(f"the program {command[0]} can't be started ({error}); install the wheel again") from None
    messages = done.stderr.replace(hidden, "")
    if done.returncode not in (DONE, NEEDS_ATTENTION):
        message = messages.strip().removeprefix("error: ") or f"zakhireh ended with {done.returncode}"
        raise ZakhirehError(message, done.returncode)
    return done.stdout, messages


def category_of(warning: str) -> type[Warning]:
    if "the control rejected is open" in warning:
        return RejectedRowsWarning
    return OpenControlWarning if re.search(r"the control \w+ is open:", warning) else UserWarning


def warn_of(messages: str) -> None:
    """At the line that called the module."""
    for line in messages.splitlines():
        warnings.warn(line.strip().removeprefix("WARN "), category_of(line), stacklevel=3)
