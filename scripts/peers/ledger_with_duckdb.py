"""Monthly accounts' closing balances and daily shares from their ledger, in one DuckDB query.

The debits' growth is summed once for each issue date and policy year, and the ledger is joined and grouped once.
A book of `booked_account` has no debits to compute, and its ledger's dates are integers.
"""

import math
import sys

import duckdb

import basis
from basis import COMMISSION, COMMISSION_CAP, KEPT

FUND_FORCE = math.log1p(0.27)
SHARE = 0.85
YEAR = 1403
CLOSE = 365 * (YEAR + 1) + (8 * (YEAR + 1) + 21) // 33
FORCES = [math.log1p(basis.INTEREST[year]) / 365 for year in (0, 2, 4)]

# Figures are written with an exponent, since DuckDB takes others for decimals, which are several times slower.
MACROS = f"""
CREATE MACRO day_number(y, m, d) AS 365 * y + (8 * y + 21) // 33 + 30 * (m - 1) + least(m - 1, 6) + d;
CREATE MACRO month_length(y, m) AS CASE WHEN m <= 6 THEN 31 WHEN m < 12 OR (25 * y + 11) % 33 < 8 THEN 30 ELSE 29 END;
CREATE MACRO in_month(n, d) AS day_number(n // 12, n % 12 + 1, least(d, month_length(n // 12, n % 12 + 1)));
CREATE MACRO growth(day, second, fourth) AS exp({FORCES[2]:.17e} * ({CLOSE} - day)
    + {FORCES[1] - FORCES[2]:.17e} * greatest(fourth - day, 0)
    + {FORCES[0] - FORCES[1]:.17e} * greatest(second - day, 0));
CREATE MACRO at_fund_return(day) AS exp({FUND_FORCE / 365:.17e} * ({CLOSE} - day));
"""

CALENDAR = f"""
WITH calendar AS MATERIALIZED (
    SELECT printf('%04d/%02d/%02d', y, m, d) AS date, (10000 * y + 100 * m + d)::INT AS number,
        (12 * y + m - 1)::INT AS month, d::INT AS d,
        day_number(y, m, d)::INT AS day, y = {YEAR} AS in_year,
        if(y = {YEAR}, at_fund_return(day_number(y, m, d)), 0) AS at_return
    FROM range(1390, {YEAR + 1}) a(y), range(1, 13) b(m), range(1, 32) c(d) WHERE d <= month_length(y, m)
), issues AS MATERIALIZED (
    SELECT date AS issue_date, month, d, least(in_month(month + 24, d), {CLOSE})::INT AS second,
        least(in_month(month + 48, d), {CLOSE})::INT AS fourth, greatest(day, day_number({YEAR}, 1, 0)) AS opened,
        if(date < '1400', 0, 200) AS table_start
    FROM calendar
)"""

SHARES = f"""
SELECT policy_id, greatest(balance, 0)::BIGINT AS reserve,
    if(is_suspended, 0, ceil({SHARE:.17e} * greatest(earned, 0)))::BIGINT AS profit_share
FROM (SELECT *, balance + opening_bonus * year_growth < 0.5 AS is_suspended FROM accounts)
"""

BOOKED = f"""{CALENDAR}, book AS MATERIALIZED (
    SELECT policy_id, file_row_number::INT AS place, opening_bonus, second, fourth, opened
    FROM read_parquet($book, file_row_number = true) JOIN issues USING (issue_date)
), flows AS (
    SELECT place, sum(grown) AS balance, sum(if(in_year, grown, 0)) AS during, sum(at_return) AS at_return
    FROM (
        SELECT place, in_year, credited * growth(day, second, fourth) AS grown, credited * at_return AS at_return
        FROM (
            SELECT policy_id, date AS number, if(kind IN ('premium', 'deposit'), amount, -amount)::DOUBLE AS credited
            FROM read_parquet($ledger)
        ) JOIN calendar USING (number) JOIN book USING (policy_id))
    GROUP BY place
), accounts AS (
    SELECT policy_id, opening_bonus, balance, growth(opened, second, fourth) AS year_growth,
        ((balance - during) / year_growth + opening_bonus) * (at_fund_return(opened) - year_growth)
            + at_return - during AS earned
    FROM book JOIN flows USING (place)
){SHARES}"""

COMPUTED = f"""{CALENDAR}, dues AS (
    SELECT issue_date, k // 12 AS year, in_month(month + k, d) AS day, growth(day, second, fourth) AS grown,
        day > day_number({YEAR}, 1, 0) AS in_year
    FROM issues, range(12 * {YEAR + 1 - 1390}) t(k) WHERE month + k < {12 * (YEAR + 1)}
), due_years AS (
    SELECT issue_date, year, sum(grown) AS grown, sum(if(in_year, grown, 0)) AS during,
        sum(if(in_year, at_fund_return(day), 0)) AS at_return, ($interest)[year + 1] AS i,
        ($charge)[year + 1] AS charge, ($paid)[year + 1] AS paid,
        (1 - 1 / (1 + i)) / (1 - pow(1 + i, -1 / 12)) AS divisor
    FROM dues GROUP BY issue_date, year
), book AS MATERIALIZED (
    SELECT policy_id, file_row_number::INT AS place, issue_date, table_start + issue_age AS age, death_benefit, premium,
        1 + growth_rate::DOUBLE AS k, 1 + premium_growth::DOUBLE AS g, opening_bonus, second, fourth, opened
    FROM read_parquet($book, file_row_number = true) JOIN issues USING (issue_date)
), debits AS (
    SELECT place, sum(debit * grown) AS grown, sum(debit * during) AS during, sum(debit * at_return) AS at_return
    FROM (
        SELECT place, grown, during, at_return, {1 - KEPT:.17e} * premium * pow(g, year) + (
            death_benefit * (pow(k, year) * ($death_rates)[age + year + 1] / sqrt(1 + i) + charge)
            + paid * least({12 * COMMISSION:.17e} * premium, {COMMISSION_CAP:.17e} * death_benefit)) / divisor AS debit
        FROM book JOIN due_years USING (issue_date))
    GROUP BY place
), flows AS (
    SELECT place, sum(grown) AS grown, sum(if(in_year, grown, 0)) AS during, sum(at_return) AS at_return
    FROM (
        SELECT place, in_year, credited * growth(day, second, fourth) AS grown, credited * at_return AS at_return
        FROM (
            SELECT *, amount * CASE kind
                WHEN 'premium' THEN 1 WHEN 'deposit' THEN {basis.KEPT_OF_SINGLE:.17e} ELSE -1 END AS credited
            FROM read_parquet($ledger)
        ) JOIN calendar USING (date) JOIN book USING (policy_id))
    GROUP BY place
), accounts AS (
    SELECT policy_id, opening_bonus, flows.grown - debits.grown AS balance, flows.during - debits.during AS during,
        growth(opened, second, fourth) AS year_growth,
        (balance - (flows.during - debits.during)) / year_growth AS opening,
        (opening + opening_bonus) * (at_fund_return(opened) - year_growth) + flows.at_return - debits.at_return
            - (flows.during - debits.during) AS earned
    FROM book JOIN debits USING (place) JOIN flows USING (place)
){SHARES}"""


def value(book: str, out: str) -> None:
    """The ledger is named after the book and the output, and then `booked` or `computed`."""
    database = duckdb.connect(config={"preserve_insertion_order": False})
    database.execute("SET enable_progress_bar = false")
    # The joins are written with the small table on the right, which its estimates would reverse.
    database.execute("SET disabled_optimizers = 'join_order,build_side_probe_side'")
    database.execute("SET perfect_ht_threshold = 20")
    database.execute(MACROS)
    older_table = basis.death_rates("td88-90")
    death_rates = (older_table + [1.0] * 200)[:200] + basis.DEATH_RATES
    lists = {"interest": basis.INTEREST, "charge": basis.CAPITAL_CHARGE, "paid": basis.COMMISSION_PAID}
    query, figures = (BOOKED, {}) if sys.argv[4] == "booked" else (COMPUTED, {"death_rates": death_rates, **lists})
    files = {"book": book, "ledger": sys.argv[3], "out": out}
    database.execute(f"COPY ({query}) TO $out (FORMAT parquet)", {**figures, **files})


if __name__ == "__main__":
    basis.print_seconds(value)
