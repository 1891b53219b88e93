"""Weeks, short years, offsets and marks of thousands: read rightly, or else aloud."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from edge_files import HEAD, at, held, read, read_aloud

import netldp_core as nl

pytestmark = pytest.mark.filterwarnings("error")
MONDAYS = pd.date_range("2020-01-06", periods=104, freq="7D")  # 2020 has 53 weeks


def days(series):
    """List the dates of the snapshots that have an edge."""
    has_edge = series.snapshots.any(axis=(1, 2))
    return series.times[has_edge].astype("M8[D]").astype(str).tolist()


@pytest.mark.parametrize("pattern", ["%G%V", "%G-%V", "%G-W%V", "%G/%V"])
def test_weeks_are_refused_with_a_pattern_that_reads_them(pattern):
    content = at(*MONDAYS.strftime(pattern))
    with pytest.raises(ValueError, match=f"year and a week.*time_format='{pattern}'"):
        read(content, "7D")
    series = read(content, "7D", time_format=pattern, start="2020-01-06")
    assert series.times.tolist() == MONDAYS.tolist()


def test_weeks_are_not_taken_for_numbers_or_months_in_silence():
    read_aloud("gap at each year's end.*'%G%V'", at(*MONDAYS.strftime("%G%V")), 1)
    assert len(read(at(*MONDAYS[:30].strftime("%G%V")), 1).times) == 30
    read_aloud("read as a month.*'%G-%V'", at("2023-01", "2023-03"), "7D")
    read_aloud("read as a month", "source,target,week\na,b,2023-01\n", "1M")
    assert len(read(at("2023-01", "2023-03"), "1M").times) == 3


def test_a_part_of_a_date_is_not_taken_for_the_whole_in_silence():
    content = "source,target,year,day\na,b,2023,365\na,b,2024,1\n"
    read_aloud("'day' alone.*each year", content, 1)
    assert len(read(content.replace("2024,1", "2024,366"), 1).times) == 2
    for header in ("year,week", "season,week", "period,year"):
        with pytest.raises(ValueError, match="no time column"):
            read(f"source,target,{header}\na,b,2023,1\n", 1)


@pytest.mark.parametrize("time", ["Nov-23", "Dec 31 23:00:00"])
def test_a_date_with_no_year_is_given_none(time):
    with pytest.raises(ValueError, match=r"no year|cannot be read"):
        read(at(time), "1M", time_format="mixed")


def test_a_frames_elapsed_times_have_their_own_unit():
    frame = pd.DataFrame({"i": [1, 1], "j": [2, 2], "t": pd.to_timedelta(["1h", "49h"])})
    assert held(nl.read_edges(frame, every="1D")) == {"12": [0, 2]}


@pytest.mark.parametrize(
    ("pattern", "time_format"),
    [
        ("%m/%d/%y", None),
        ("%d-%b-%y", None),
        ("%m/%d/%y", "mixed"),
        ("%a %d %b %y %H:%M", "mixed"),
        ("%y-%m-%d", "%y-%m-%d"),
    ],
)
def test_short_years_have_one_century_in_every_form(pattern, time_format):
    def years(*dates):
        return at(*pd.to_datetime(list(dates)).strftime(pattern))

    sure = ["1969-11-28", "1976-07-14", "2003-03-15", "2034-01-20"]
    assert days(read(years(*sure), time_format=time_format)) == sure
    doubtful = ["1967-11-28", "1970-01-20"]
    series = read_aloud("Line 2 .*1950 to 2049", years(*doubtful), time_format=time_format)
    assert days(series) == doubtful


def test_a_short_year_may_come_first():
    with pytest.raises(ValueError, match=r"dayfirst=.*time_format='%y-%m-%d'"):
        read(at("24-03-22", "24-03-23"))


@pytest.mark.parametrize(
    ("time", "time_format"),
    [
        ("Wed, 1 Dec 2021 20:00:00 -0600 (CST)", "mixed"),
        ("Wed Dec 01 20:00:00 -0600 2021", "mixed"),
        ("Wed Dec 1 20:00:00 2021 -0600", "mixed"),
        ("Wed Dec 01 2021 20:00:00 GMT-0600 (Central Standard Time)", "mixed"),
        ("Thu, 02 Dec 2021 02:00:00 GMT", "mixed"),
        ("1 December 2021 8:00 pm", "mixed"),
        ("20211202T020000Z", "ISO8601"),
        ("2021-12-02 03:00+01:00", "%Y-%m-%d %H:%M+01:00"),
        ("2021-12-02T02:00:00.5Z", None),
    ],
)
def test_an_offset_counts_wherever_it_stands(time, time_format):
    series = read(at(f'"{time}"'), "1h", time_format=time_format, timezone="America/Chicago")
    assert series.times.astype(str).tolist() == ["2021-12-01T20:00:00"]


@pytest.mark.parametrize("time_format", [None, "mixed", "ISO8601"])
def test_times_with_and_without_an_offset_are_not_mixed(time_format):
    with pytest.raises(ValueError, match=r"Line 3 .*UTC offset"):
        read(at("2024-01-01T00:00", "2024-01-01T00:00+09:00"), time_format=time_format)


def test_mixed_forms_share_one_order_of_day_and_month():
    content = at("01/02/2024", "2024-02-03", "5 Feb 2024", "13/02/2024 10:00")
    wanted = ["2024-02-01", "2024-02-03", "2024-02-05", "2024-02-13"]
    assert days(read(content, time_format="mixed")) == wanted
    assert days(read(content, time_format="mixed", dayfirst=True)) == wanted
    assert days(read_aloud("dayfirst=", at("01/02/2024"), time_format="mixed")) == ["2024-01-02"]


def test_a_point_that_may_mark_thousands_is_not_passed_in_silence():
    content = at(100, "1.250", "12.000").replace(",", "\t")
    with pytest.raises(ValueError, match=r"Line 3 .*decimal="):
        read(content, 1000)
    assert len(read(content, 1000, decimal=",").times) == 13
    read_aloud("decimal point.*decimal=", at("1.251", "12.001").replace(",", "\t"), 1)
    assert len(read(at("0.250", "1.250").replace(",", "\t"), 1).times) == 2


@pytest.mark.parametrize(
    ("stray", "option"), [("1979-12-31", {"start": "2020-01-06"}), ("2202-01-01", {"end": "2022"})]
)
def test_a_stray_date_is_named_with_the_option_that_drops_it(stray, option):
    content = at(*MONDAYS.date[:50], stray, *MONDAYS.date[50:])
    (name,) = option
    read_aloud(f"Line 52 .*empty.*{name}=", content, "1M")
    assert len(read(content, "1M", **option).times) == 24


def test_nights_and_holidays_are_no_strays():
    assert len(read(at(*range(10), *range(100, 110)), 1).times) == 110


def test_single_floats_fall_in_the_bins_that_they_show():
    frame = pd.DataFrame({"i": [1, 1], "j": [2, 2], "t": np.float32([0.7, 0.8])})
    assert held(nl.read_edges(frame, every=0.1)) == {"12": [0, 1]}


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (at(5), {"every": 10**400}, "every is too large"),
        (at(5), {"every": 1e300}, "every is too large"),
        (at(1_700_000_000), {"every": 1e-9}, "finer than times of this size"),
        (at(5), {"every": 1e-320, "end": 6}, "finer than"),
        (at("2010-01-01", "2020-01-01"), {"every": "4s"}, "1,262 MB.*max_bytes"),
        (at(5), {"every": "99999999999D"}, "every must be"),
        (at("2024"), {"time_format": "%Q"}, "time_format is not a pattern"),
        (HEAD, {"bipartite": "False"}, "bipartite must be True or False"),
    ],
)
def test_a_limit_is_met_clearly_and_before_memory_is_taken(content, options, message):
    tracemalloc.start()
    with pytest.raises((TypeError, ValueError), match=message):
        read(content, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e7
