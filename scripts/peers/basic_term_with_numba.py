"""The present values of BasicTerm policies, by one parallel loop over their months, from Parquet to Parquet.

It makes no cash flows by month. Prints the seconds that it took, without imports and compilation.

    python basic_term_with_numba.py BOOK.parquet OUT.parquet
"""

import sys
import time
from pathlib import Path

import numba
import numpy as np
import polars as pl
from numpy.typing import NDArray

CASE = Path(__file__).resolve().parents[2] / "tests/cases/basic-term"
NOW, FIRST_AGE, SELECT_YEARS, LONGEST_TERM = 1404 * 12, 18, 5, 20
LAPSES, INITIAL, YEARLY, INFLATION = [0.10, 0.08, 0.06, 0.04, 0.02], 3_000_000, 600_000, 0.01
COLUMNS = ["premiums", "death_benefits", "expenses", "commission", "best_estimate"]


@numba.njit("void(i8[:,::1], f8[:,::1], f8[:,::1], f8[::1], f8[::1], i8[:,::1])", parallel=True, fastmath=True)
def project(
    policies: NDArray[np.int64],
    dying: NDArray[np.float64],
    staying: NDArray[np.float64],
    discount: NDArray[np.float64],
    expense: NDArray[np.float64],
    values: NDArray[np.int64],
) -> None:
    for policy in numba.prange(policies.shape[1]):
        duration, age, term = policies[0, policy], policies[1, policy], policies[2, policy]
        benefit, premium = policies[3, policy], policies[4, policy]
        lives, annuity, claims, expenses, first_year = 1.0, 0.0, 0.0, 0.0, 0.0
        for year in range(max(duration, 0) // 12, term):
            stays, of_year = staying[age - FIRST_AGE, year], 0.0
            for ahead in range(max(12 * year - duration, 0), 12 * year + 12 - duration):
                of_year += lives * discount[ahead]
                expenses += lives * expense[ahead]
                lives *= stays
            annuity += of_year
            claims += of_year * dying[age - FIRST_AGE, year]
            first_year += of_year if year == 0 else 0.0
        expenses += INITIAL * discount[-duration] if duration <= 0 else 0.0
        premiums, deaths = round(premium * annuity), round(benefit * claims)
        costs, commission = round(expenses), round(premium * first_year)
        for column, value in enumerate((premiums, deaths, costs, commission, deaths + costs + commission - premiums)):
            values[column, policy] = value


def monthly_rates() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """By age at entry and policy year: the share that die in a month, and the share that neither die nor lapse."""
    table = pl.read_csv(CASE / "select.csv").drop("age").to_numpy()
    ages, years = np.ogrid[: len(table) - LONGEST_TERM, :LONGEST_TERM]
    yearly = table[ages + np.maximum(years - SELECT_YEARS, 0), np.minimum(years, SELECT_YEARS)]
    lapses = np.array(LAPSES)[np.minimum(years, len(LAPSES) - 1)]
    return 1 - (1 - yearly) ** (1 / 12), ((1 - yearly) * (1 - lapses)) ** (1 / 12)


def main() -> None:
    start = time.perf_counter()
    book = pl.read_parquet(
        sys.argv[1], columns=["policy_id", "issue_date", "issue_age", "term", "death_benefit", "premium"]
    )
    year, month = (pl.col("issue_date").str.slice(*part).cast(pl.Int64) for part in ((0, 4), (5, 2)))
    policies = book.select((NOW - 12 * year - month + 1).alias("duration"), pl.exclude("policy_id", "issue_date"))
    discount = np.concatenate([[1.0], pl.read_csv(CASE / "discount.csv")["factor"].to_numpy()])
    expense = discount * YEARLY / 12 * (1 + INFLATION) ** (np.arange(len(discount)) / 12)
    values: NDArray[np.int64] = np.empty((len(COLUMNS), len(book)), np.int64)
    project(policies.to_numpy(order="fortran", writable=True).T, *monthly_rates(), discount, expense, values)
    pl.DataFrame({"policy_id": book["policy_id"], **dict(zip(COLUMNS, values, strict=True))}).write_parquet(
        sys.argv[2], compression="snappy"
    )
    print(time.perf_counter() - start)


if __name__ == "__main__":
    main()
