"""The best estimate of annual endowments under each scenario, by a numba loop over every policy, scenario and month.

The policies are issued on 1403/01/01 and valued a year later. They have no lapses, expenses or past bonus.
The scenarios are read from scenarios.parquet, beside the book.
"""

from pathlib import Path

import numba
import numpy as np
import polars as pl
from numpy.typing import NDArray

import basis
from basis import LONGEST_TERM

SHARE: float = basis.config("rules.toml")["profit_sharing"]["minimum_share"]
# What the loop needs of each month of a policy with a sum of 1.
RESERVE, GROWTH, LIVES, PAID_BONUS, OUTGO_AT_START, OUTGO_AT_END = range(6)


def unit_months(age: int, term: int, premium: float) -> NDArray[np.float64]:
    """From the start of the second policy year. `premium` is the gross one."""
    death_rates, interest = basis.DEATH_RATES[age : age + term], basis.INTEREST
    benefits, annuity = [0.0] * term + [1.0], [0.0] * (term + 1)
    for year in reversed(range(term)):
        q, v = death_rates[year], 1 / (1 + interest[year])
        benefits[year], annuity[year] = v * (q + (1 - q) * benefits[year + 1]), 1 + v * (1 - q) * annuity[year + 1]
    reserves = [benefit - benefits[0] / annuity[0] * due for benefit, due in zip(benefits, annuity, strict=True)]

    months, alive = np.zeros((12 * LONGEST_TERM, 6)), 1.0
    for year in range(1, term):
        q, growth, gone = death_rates[year], 1 + interest[year], np.arange(12) / 12
        own = months[12 * (year - 1) : 12 * year]
        own[:, RESERVE] = growth ** (gone - 1) * ((1 - gone) * q + (1 - q) * reserves[year + 1]) / (1 - gone * q)
        own[0, RESERVE] = reserves[year]
        own[:, GROWTH], own[:, LIVES], own[:, PAID_BONUS] = growth ** (1 / 12), alive * (1 - gone * q), alive * q / 12
        own[0, OUTGO_AT_START], own[11, OUTGO_AT_END] = -alive * premium, alive * q
        alive *= 1 - q
    months[12 * (term - 1) - 1, [PAID_BONUS, OUTGO_AT_END]] += alive
    return months


@numba.njit("f8[:,::1](f8[:,:,::1], i8[::1], i8[::1], f8[::1], f8[:,::1])", parallel=True, fastmath=True)
def project(
    units: NDArray[np.float64],
    kinds: NDArray[np.int64],
    terms: NDArray[np.int64],
    sums: NDArray[np.float64],
    market: NDArray[np.float64],
) -> NDArray[np.float64]:
    """`market` has each scenario's growth for a month of each year."""
    totals = np.zeros((len(market), 2))
    for scenario in numba.prange(len(market)):
        discounts = 1 / market[scenario]
        for policy in range(len(kinds)):
            months = units[kinds[policy]]
            value, guarantee, bonus, discount = 0.0, 0.0, 0.0, 1.0
            for month in range(12 * (terms[policy] - 1)):
                step = months[month]
                value += discount * step[OUTGO_AT_START]
                discount *= discounts[month // 12]
                excess, base = market[scenario, month // 12] - step[GROWTH], step[RESERVE] + bonus
                guarantee += discount * step[LIVES] * max(0.0, -excess) * base
                bonus = bonus * step[GROWTH] + SHARE * max(0.0, excess) * base
                value += discount * (step[OUTGO_AT_END] + step[PAID_BONUS] * bonus)
            totals[scenario, 0] += sums[policy] * value
            totals[scenario, 1] += sums[policy] * guarantee
    return totals


def value(book: str, out: str) -> None:
    policies = pl.read_parquet(book, columns=["issue_age", "term", "death_benefit", "premium"])
    policies = policies.with_columns(kind=pl.struct("issue_age", "term").rank("dense").cast(pl.Int64) - 1)
    kinds = policies.unique("kind").sort("kind").rows()
    units = np.stack([unit_months(age, term, premium / amount) for age, term, amount, premium, _ in kinds])
    scenarios = pl.read_parquet(Path(book).with_name("scenarios.parquet")).sort("scenario", "year")
    market = ((1 + scenarios["return"].to_numpy()) ** (1 / 12)).reshape(-1, LONGEST_TERM)
    of_kind, terms = (policies[name].cast(pl.Int64).to_numpy(writable=True) for name in ("kind", "term"))
    totals = project(units, of_kind, terms, policies["death_benefit"].cast(pl.Float64).to_numpy(writable=True), market)
    table = {
        "scenario": scenarios["scenario"].unique().sort(),
        "best_estimate": totals[:, 0],
        "guarantee": totals[:, 1],
    }
    pl.DataFrame(table).write_parquet(out)


if __name__ == "__main__":
    basis.print_seconds(value)
