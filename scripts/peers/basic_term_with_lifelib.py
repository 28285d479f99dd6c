"""lifelib's own model BasicTerm_ME on its 10,000 points, each as one policy with amounts times 10,000.

Writes the points as a book, with lifelib's best estimate beside each, and prints the seconds that the projection took.

    python basic_term_with_lifelib.py OUT.parquet
"""

import sys
import time
from pathlib import Path

import lifelib
import modelx
import polars as pl

SCALE = 10_000
# The valuation is at the start of 1404, counted in months.
NOW = 1404 * 12


def main() -> None:
    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/basiclife/BasicTerm_ME").Projection
    points = model.model_point_table
    points["policy_count"] = 1

    start = time.perf_counter()
    values = model.result_pv()
    seconds = time.perf_counter() - start

    issued = [NOW - months for months in points["duration_mth"]]
    book = {
        "policy_id": [str(point) for point in points.index],
        "issue_date": [f"{month // 12}/{month % 12 + 1:02}/01" for month in issued],
        "issue_age": points["age_at_entry"].tolist(),
        "term": points["policy_term"].tolist(),
        "death_benefit": (points["sum_assured"] * SCALE).tolist(),
        "premium": [round(premium * SCALE) for premium in model.premium_pp()],
        "best_estimate": (-values["PV Net Cashflow"] * SCALE).tolist(),
    }
    pl.DataFrame(book).write_parquet(sys.argv[1])
    print(seconds)


if __name__ == "__main__":
    main()
