"""The bins of `read_edges`: months, a fixed span, a time zone, and dates written as digits."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from edge_files import HEAD, at, held, read, read_aloud, read_quietly
from hypothesis import given
from hypothesis import strategies as st

import netldp_core as nl

pytestmark = pytest.mark.filterwarnings("error")

STEPS = {
    "5h": pd.DateOffset(hours=5),
    "1D": pd.DateOffset(days=1),
    "2 weeks": pd.DateOffset(days=14),
    "month": pd.DateOffset(months=1),
    "1Q": pd.DateOffset(months=3),
    "1Y": pd.DateOffset(years=1),
}


@given(
    st.lists(st.integers(0, 24 * 400), min_size=1, max_size=30),
    st.sampled_from(list(STEPS)),
    st.sampled_from(["UTC", "Australia/Sydney", "America/Santiago", "Asia/Kathmandu"]),
    st.sampled_from(["unix", "offset", "naive"]),
    st.tuples(st.integers(1, 28), st.integers(0, 23), st.integers(1, 24 * 300)),
)
def test_bins_match_a_walk_through_the_calendar(hours, every, zone, form, span):
    seconds = [1_700_000_000 // 3600 * 3600 + 3600 * hour for hour in hours]
    moments = [dt.datetime.fromtimestamp(second, ZoneInfo(zone)) for second in seconds]
    walls = [moment.replace(tzinfo=None) for moment in moments]
    far = dt.timezone(dt.timedelta(hours=-7))
    written = {"unix": seconds, "offset": [m.astimezone(far) for m in moments], "naive": walls}
    start = dt.datetime(2023, 12, *span[:2])
    end = start + dt.timedelta(hours=span[2])
    bounds = [start]
    while bounds[-1] < end:
        bounds.append((bounds[-1] + STEPS[every]).to_pydatetime())

    series = read_quietly(at(*written[form]), every, start=start, end=end, timezone=zone)
    assert series.times.tolist() == bounds[:-1]
    wanted = [
        any(begin <= wall < min(bounds[k + 1], end) for wall in walls)
        for k, begin in enumerate(bounds[:-1])
    ]
    assert series.snapshots[:, 0, 1].tolist() == wanted


@pytest.mark.parametrize(
    ("every", "starts"),
    [
        ("1M", ["1969-11", "1969-12", "1970-01", "1970-02"]),
        (np.timedelta64(2, "M"), ["1969-11", "1970-01"]),
        ("Q", ["1969-10", "1970-01"]),
        ("6 months", ["1969-07", "1970-01"]),
        ("10Y", ["1960-01", "1970-01"]),
    ],
)
def test_months_are_counted_from_january(every, starts):
    series = read(at("1969-11-30 23:59:59", "1970-02-01 00:00"), every)
    assert series.times.astype(str).tolist() == [f"{month}-01T00:00:00" for month in starts]
    assert held(series) == {"ab": [0, len(starts) - 1]}


def test_months_and_minutes_are_not_confused_in_silence():
    content = at("2024-05-01 09:00", "2024-05-01 09:12")
    assert len(read_aloud("read as months.*'min'", content, "5M").times) == 1
    assert len(read_aloud("read as minutes.*'M'", content, "5m").times) == 3
    assert [len(read(content, every).times) for every in ("5min", "5 months")] == [3, 1]


@pytest.mark.parametrize(
    ("times", "options", "starts", "full"),
    [
        ([1, 3, 8, 13], {"every": 5, "start": 3, "end": 13}, [3, 8], [0, 1]),
        ([1, 12], {"every": 5, "start": -4}, [-4, 1, 6, 11], [1, 3]),
        ([6, 20], {"every": 5, "end": 20}, [5, 10, 15], [0]),
        ([100.3, 100.4], {"every": 0.1, "start": 100.1, "end": 100.4}, [100.1, 100.2, 100.3], [2]),
        ([2**60, 2**60 + 1], {"every": 1, "start": 2**60 + 1}, [2**60 + 1], [0]),
    ],
)
def test_numbers_take_a_start_and_an_end(times, options, starts, full):
    series = read(at(*times), **options)
    assert series.times.round(9).tolist() == starts
    assert held(series) == {"ab": full}


def test_a_fixed_calendar_is_kept_with_no_edge_in_it():
    series = read_aloud("Every row was left out", at("2020-01-01"), start="2024-02", end="2024-03")
    assert series.snapshots.shape == (29, 2, 2)
    assert not series.snapshots.any()


def test_a_last_bin_is_cut_short_aloud():
    series = read_aloud("cuts the last snapshot.*10 and 15", at(1, 12), 5, start=0, end=12)
    assert (series.times.tolist(), held(series)) == ([0, 5, 10], {"ab": [0]})


def test_the_repeated_hour_is_one_bin_and_the_skipped_hour_is_empty():
    autumn = at("2024-10-27T00:30Z", "2024-10-27T01:30Z", "2024-10-27T02:30Z")
    series = read_aloud("clocks change", autumn, "1h", timezone="Europe/London")
    assert [time.hour for time in series.times.tolist()] == [1, 2]
    spring = at("2024-03-31T00:30Z", "2024-03-31T01:30Z")
    assert held(read_aloud("clocks", spring, "1h", timezone="Europe/London")) == {"ab": [0, 2]}
    assert held(read(spring, "1h", timezone="+01:00")) == {"ab": [0, 1]}


@pytest.mark.parametrize(
    ("time", "time_format", "day"),
    [
        ("2024-06-01 20:00 +0000", "%Y-%m-%d %H:%M %z", 2),
        ("2024-06-01T20:00Z", "%Y-%m-%dT%H:%MZ", 2),
        ("2024-06-01T20:00Z", "ISO8601", 2),
        ("20:00 01-06-2024", "%H:%M %d-%m-%Y", 1),
        ("202406012000", None, 1),
        ("45444.83", "excel", 1),
    ],
)
def test_only_a_time_that_knows_its_zone_is_converted(time, time_format, day):
    series = read(at(time), time_format=time_format, timezone=ZoneInfo("Asia/Tokyo"))
    assert series.times.tolist() == [dt.datetime(2024, 6, day)]


def test_a_frame_and_a_start_may_each_have_a_zone():
    frame = pd.DataFrame({"i": [1], "j": [2], "t": [pd.Timestamp("2024-06-01 17:00-03:00")]})
    series = nl.read_edges(frame, every="1D", start="2024-05-31T15:00Z", timezone="Asia/Tokyo")
    assert (series.times[0], held(series)) == (np.datetime64("2024-06-01"), {"12": [1]})


DIGITS = [
    ("%Y%m", "1M", "M"),
    ("%Y%m%d", "1D", "D"),
    ("%Y%m%d%H", "1h", "h"),
    ("%Y%m%d%H%M", "1min", "m"),
    ("%Y%m%d%H%M%S", "1s", "s"),
]


@pytest.mark.parametrize("tail", ["", ".0"])
@pytest.mark.parametrize(("pattern", "every", "unit"), DIGITS)
def test_digits_that_are_dates_are_not_binned_as_numbers(pattern, every, unit, tail):
    times = (np.datetime64("2022-01", unit) + np.arange(-2, 1).astype(f"m8[{unit}]")).astype(
        "M8[s]"
    )
    content = at(*(time.strftime(pattern) + tail for time in times.tolist()))
    with pytest.raises(ValueError, match=f"Line 2 .*time_format='{pattern}'.*'{every}'.*'number'"):
        read(content, 1)
    assert read(content, every).times.tolist() == times.tolist()
    assert read(content, every, time_format=pattern).times.tolist() == times.tolist()


def test_digits_may_be_plain_numbers():
    assert len(read(at(202112, 202201), 1, time_format="number").times) == 90
    assert len(read(at(202112, 202150, 202199), 1).times) == 88
    assert len(read(at(1999, 2001), 1).times) == len(read(at(1999, 2001), "1Y").times) == 3


@pytest.mark.parametrize(
    ("times", "every", "length"),
    [
        ([20220105, 20220107], 1, 3),
        ([20211231, 20230101], 10_000, 3),
        ([20220130, 20220131, 20220132, 20220201], 1, 72),
    ],
)
def test_digits_that_may_be_right_as_numbers_are_read_aloud(times, every, length):
    assert len(read_aloud("looks like a date", at(*times), every).times) == length


def test_six_digits_that_fit_two_patterns_are_read_aloud():
    assert len(read_aloud("a year and a month.*%y%m%d", at(200105, 200107), "1M").times) == 3


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (at(20220227, 20220228, 20220230), {}, "Line 4 .*cannot be read"),
        (at(5), {"time_format": "number"}, "every= must be a number"),
        (at(5), {"every": 1, "start": "2024-01-01"}, "number for every=, start"),
        (at(5), {"every": 1, "start": 9}, "Every row is before start"),
        (at(5), {"every": 1, "end": 5}, "Every row is at or after end"),
        (at(5), {"every": 1, "start": 5, "end": 5}, "end must be after start"),
        (at(5), {"every": 1, "start": 0, "end": 1e12}, "max_bytes.*start="),
        (at(5), {"every": 1, "timezone": "UTC"}, "must be a duration"),
        (HEAD, {"every": "1M", "start": "2024-01-31"}, "a day that every month has"),
        (HEAD, {"start": "2024-01-01T00:00+02:00"}, "UTC offset.*timezone="),
        *[
            (HEAD, {"end": bad}, "end must be a date")
            for bad in (
                "01/02/2024",
                "2024-02-30",
                "now",
                20240101,
                pd.NaT,
                np.datetime64("NaT", "s"),
            )
        ],
        *[(HEAD, {"timezone": bad}, "timezone must") for bad in ("Sydney", "UTC+1", "Europe", 2)],
    ],
)
def test_a_calendar_that_cannot_be_kept_is_refused(content, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        read(content, **options)
