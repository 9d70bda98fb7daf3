"""X-11 against X-13ARIMA-SEATS 1.1, build 61, on the same table B1."""

import json
from pathlib import Path

import pytest

from tests.x11.parity import largest_gap, statistics_that_differ, tables_for

LINES = Path(__file__).with_name("x13.jsonl").read_text().splitlines()
RECORDS = {record["name"]: record for record in map(json.loads, LINES)}


@pytest.mark.parametrize("name", RECORDS)
def test_tables_and_statistics_equal_those_of_x13(name):
    tables = tables_for(RECORDS[name])
    assert largest_gap(RECORDS[name], tables) < 1e-9
    assert statistics_that_differ(RECORDS[name], tables) == {}


def test_the_fixtures_reach_every_automatic_choice():
    chosen = [tables_for(record) for record in RECORDS.values()]
    automatic = [x for x, record in zip(chosen, RECORDS.values(), strict=True) if len(record["options"]) == 2]
    assert len(chosen) >= 60
    assert {x.filters.seasonal[0] for x in automatic} == {"3x3", "3x5", "3x9"}
    assert {(x.span.period, x.filters.trend) for x in automatic} == {(12, 9), (12, 13), (12, 23), (4, 5), (4, 7)}
    assert {x.ratio_is_undecided for x in automatic} == {True, False}
