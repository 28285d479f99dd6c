"""Values a book of Iranian life policies with the `zakhireh` program, and gives its tables as polars frames.

run = zakhireh.value(frame, date="1403/12/30", accounts="accounts.xlsx", out="run-1403")
run.policies["reserve"].sum()
"""

from ._close import close
from ._program import OpenControlWarning, RejectedRowsWarning, ZakhirehError
from ._run import Run
from ._value import value

__all__ = ["OpenControlWarning", "RejectedRowsWarning", "Run", "ZakhirehError", "close", "value"]
