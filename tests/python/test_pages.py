"""The report and the letters in a real browser."""

import json
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from conftest import DATE, PROJECT, SAMPLE

NAME = "<script>document.title='x'</script>=1+1"
PERSIAN = str.maketrans("0123456789,", "۰۱۲۳۴۵۶۷۸۹٬")


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data

    def count(self, name):
        return sum(tag == name for tag, _ in self.tags)


def browse(page, *flags):
    program = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert program, "install Chromium, or name it in CHROMIUM"
    quiet = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    profile = f"--user-data-dir={page.parent.parent / 'profile'}"
    command = [program, "--headless", "--disable-sync", *quiet.split(), *as_root, profile, *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=120).stdout


@pytest.mark.parametrize(("language", "direction"), [("en", "ltr"), ("fa", "rtl")])
def test_the_report_shows_the_totals_and_charts_and_needs_no_other_file(zakhireh, tmp_path, language, direction):
    zakhireh("value", *SAMPLE, "--out", "run", "--lang", language)
    page = Page(browse(tmp_path / "run/report.html", "--dump-dom"))
    run = json.loads((tmp_path / "run/run.json").read_text(encoding="utf-8"))
    for amount in (run["totals"]["reserve"], run["profit_sharing"]["profit"], run["profit_sharing"]["pool"]):
        assert f"{amount:,}".translate(PERSIAN if language == "fa" else {}) in page.text
    assert page.tags[0] == ("html", {"lang": language, "dir": direction})
    assert page.count("figure") == 3 and sum(float(rect["height"]) > 1 for tag, rect in page.tags if tag == "rect") > 90
    assert not any({"src", "href"} & attributes.keys() for _, attributes in page.tags)


@pytest.mark.parametrize("language", ["en", "fa"])
def test_the_report_prints_on_a4_with_the_board_s_page_on_one_sheet(zakhireh, tmp_path, language):
    assumed = ["--best-estimate", PROJECT / "data/sample-best-estimate.toml"]
    zakhireh("value", *SAMPLE, *assumed, "--out", "run", "--lang", language)
    page = tmp_path / "run/report.html"
    # What follows the board's part is cut off, which leaves the cover and that part.
    page.write_text('<h2 class="part'.join(page.read_text("utf-8").split('<h2 class="part')[:2]), "utf-8")
    browse(page, f"--print-to-pdf={tmp_path / 'report.pdf'}")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "report.pdf").read_bytes())
    assert [(round(float(width)), round(float(height))) for width, height in sizes] == [(595, 842)] * 2


def test_each_letter_prints_on_one_a4_page_and_names_stay_text(zakhireh, tmp_path):
    names = [NAME, "نام بسیار بلند " * 30, ""]
    rows = [f"{NAME}{number},endowment,1401/01/01,30,7,1000000000,{name}\n" for number, name in enumerate(names)]
    header = "policy_id,product,issue_date,issue_age,term,death_benefit,holder_name\n"
    (tmp_path / f"book{'' if os.name == 'nt' else '<script>'}.csv").write_text(header + "".join(rows), encoding="utf-8")
    zakhireh(
        "value", ".", "--date", DATE, "--accounts", PROJECT / "tests/cases/core/account.toml", "--out", "run", exits=3
    )
    zakhireh("declare", "run", "--out", "letters", "--accept=defaults", "--accept=no_prior", "--accept=accounts")

    letters = Page(browse(tmp_path / "letters/letters-00001.html", "--dump-dom"))
    assert (letters.count("article"), letters.count("script"), letters.tags[0][1]["dir"]) == (3, 0, "rtl")
    assert f"گرامی، {NAME.translate(PERSIAN)}" in letters.text and "۱۴۰۳/۱۲/۳۰" in letters.text
    assert Page(browse(tmp_path / "run/report.html", "--dump-dom")).count("script") == 0

    browse(tmp_path / "letters/letters-00001.html", f"--print-to-pdf={tmp_path / 'letters.pdf'}")
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "letters.pdf").read_bytes())
    assert [(round(float(width)), round(float(height))) for width, height in sizes] == [(595, 842)] * 3


def test_a_letter_with_a_statement_still_prints_on_one_page(zakhireh, tmp_path):
    case = PROJECT / "tests/cases/ledger"
    files = [case / "book.csv", "--ledger", case / "ledger.csv", "--accounts", case / "daily.toml"]
    zakhireh("value", *files, "--date", DATE, "--out", "run", "--accept", "ledger")
    zakhireh("declare", "run", "--out", "letters", "--bundle", "8")
    page = tmp_path / "letters/letters-00001.html"
    assert Page(browse(page, "--dump-dom")).text.count("صورت‌حساب اندوخته") == 8
    browse(page, f"--print-to-pdf={tmp_path / 'letters.pdf'}")
    assert len(re.findall(rb"/MediaBox", (tmp_path / "letters.pdf").read_bytes())) == 8
