"""How a load table's times, units and gaps are read, and what is warned of or refused."""

import math
import random
import re
from datetime import UTC, datetime, timedelta
from itertools import cycle

import numpy as np
import openpyxl
import pytest
from scenario.made_up_loads import BERLIN, CHANGES, DAY, HOUR, check, demand, mw, period, shuffled, times
from support import DATA, measure, play, two_lines

from cosim import InputError
from cosim.scenario.load import load

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning")

SPELLINGS = [
    *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000-05:00", "%Y/%m/%d %H:%M:%S", "%Y-%m-%d %H:%M UTC"),
    *("%d.%m.%Y %H:%M", "%d.%m.%y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%m/%d/%y %I:%M %p", "%d-%m-%Y %H:%M"),
    *("%d-%b-%Y %H:%M", "%d %B %Y %H:%M", '"%b %d, %Y %I:%M %p"', '"%a, %d %b %Y %H:%M:%S +0100"', "%d%b%Y:%H:%M:%S"),
    *("%Y%m%d%H%M", "%Y%m%dT%H%M%S", "%Y%m%d %H:%M", "%d.%m.%Y %H.%M", "%H:%M %d/%m/%Y", "%d/%m/%Y %Hh%M"),
    *("%y-%m-%d %H:%M", "%m/%d %H:%M", "%H:%M", "%I:%M %p", "%a %H:%M", "%a %b %d %H:%M:%S %Y"),
]


@pytest.mark.parametrize(("spelling", "heading"), list(zip(SPELLINGS, cycle(["When", "timestamp", ""]))))
def test_times_are_read_in_any_spelling_under_any_heading(read, spelling, heading):
    check(read(f"{heading},mw", [f"{time:{spelling}},{mw(time)}" for time in times(15)])[0], 15)


LAYOUTS = {
    "Date;Time": lambda t: f"{t:%d.%m.%Y;%H:%M}",
    "Datum;von;bis": lambda t: f"{t:%d.%m.%Y;%H:%M};{t + HOUR / 4:%H:%M}",
    "End;Start": lambda t: f"{t + HOUR / 4};{t}",
    "Date;Interval": lambda t: f"{t:%d/%m/%Y;%H:%M}-{t + HOUR / 4:%H:%M}",
    "MTU": lambda t: f"{t:%Y-%m-%d %H:%M}-{t + HOUR / 4:%H:%M}",
    "interval": lambda t: f"{t:%Y-%m-%dT%H:%MZ}/{t + HOUR / 4:%Y-%m-%dT%H:%MZ}",
    "Interval ending": lambda t: f"{t + HOUR / 4}",
    "Settlement date": lambda t: f"{t + HOUR / 4:%Y/%m/%d %H:%M:%S}",
    "Last minute": lambda t: f"{t + timedelta(minutes=14)}",
    "Year;Month;Day;Period": lambda t: f"{t:%Y;%m;%d};{period(t, 15)}",
    "Year;Month;Day;Hour;Minute": lambda t: f"{t:%Y;%b;%d;%H;%M}",
    "Month;Day;Hour;Minute": lambda t: f"{t:%m;%d};{t.hour + 1};{t.minute + 15}",
    "Delivery Date;Delivery Hour;Delivery Interval": lambda t: f"{t:%m/%d/%Y};{t.hour + 1};{t.minute // 15 + 1}",
    "date;time": lambda t: f"{t:%Y%m%d};{t.hour * 100 + t.minute}",
    "day;period": lambda t: f"{t.day};{period(t, 15) - 1}",
    "Merged date;Time": lambda t: f"{t.date() if period(t, 15) == 1 else ''};{t:%H:%M}",
    "Date": lambda t: f"{t.date()}",
    "period": lambda t: f"{period(t, 15)}",
    "hour": lambda t: f"{(t - DAY) / HOUR}",
    "Time (min)": lambda t: f"{(t - DAY) / HOUR * 60:g}",
    "time_s": lambda t: f"{(t - DAY).total_seconds():g}",
    "elapsed": lambda t: f"{(t - DAY).days} days {t:%H:%M:%S}",
    "unix": lambda t: f"{t.replace(tzinfo=UTC).timestamp():.0f}",
    "Datetime": lambda t: f"{(t - datetime(1899, 12, 30)) / HOUR / 24:.8f}",
    "Date;Reading at": lambda t: f"{t.date()};{t + HOUR / 4:%H:%M}",
    "DATE_GMT;TIME_GMT;DATE;PERIOD": lambda t: f"{t - HOUR:%Y-%m-%d;%H:%M};{t.date()};{period(t, 15)}",
    "Trading day;Timestamp": lambda t: f"{(t - 6 * HOUR).date()};{t}",
    "Published;Time": lambda t: f"2024-04-01 09:30;{t}",
}


@pytest.mark.parametrize("header", LAYOUTS)
def test_times_may_stand_in_several_columns_or_be_counted(read, header):
    check(read(f"{header};Demand", [f"{LAYOUTS[header](time)};{mw(time)}" for time in times(15)])[0], 15)


@pytest.mark.parametrize("order", [lambda rows: rows[::-1], shuffled])
@pytest.mark.parametrize("header", ["Date;Time", "Year;Month;Day;Period", "day;period", "hour", "Settlement date"])
def test_the_times_give_the_order(read, order, header):
    check(read(f"{header};mw", order([f"{LAYOUTS[header](time)};{mw(time)}" for time in times(15)]))[0], 15)


def test_a_day_above_twelve_decides_for_the_whole_column(read):
    first = datetime(2024, 3, 12)
    for spelling in ("%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"):
        rows = [f"{time:{spelling}},{mw(time, first)}" for time in times(60, first)]
        profile, notes = read("time,mw", rows)
        check(profile, 60, first)
        assert "load.csv" not in notes


@pytest.mark.parametrize(
    ("title", "size"),
    [
        *((title, 0.25) for title in ("Einheit;MWh", "# values in MWh", ";MWh", "MWh per quarter hour")),
        *((title, 0.25) for title in ("Consumption (MWh), 2024", "All values are MWh", "Load in MWh for the north")),
        ("Demand in kW, 110 kV", 1000),
        ("Load in % of the peak", 100 / 130),
        ("Load in MWh/h", 1),
    ],
)
def test_a_title_may_give_the_unit(read, title, size):
    profile, notes = read(f"{title}\ntime;Load", [f"{time};{mw(time) * size}" for time in times(15)])
    check(profile, 15)
    assert re.search("line 1: .* is taken to give the unit", notes) and "may bear" not in notes


@pytest.mark.parametrize(
    "top",
    [
        *(
            "Load of the 500 kW feeder\ntime;Load",
            "Load and prices in EUR/MWh\ntime;Load",
            "Wind power in GW\ntime;Load",
        ),
        *("Load limit (kW);154000\ntime;Load", "Unit: MWh\ntime;Load (MW)"),
    ],
)
def test_a_unit_of_something_else_is_only_warned_of(read, top):
    profile, notes = read(top, [f"{time};{mw(time)}" for time in times(15)])
    check(profile, 15)
    assert re.search("line 1: .* may bear on the unit", notes)


@pytest.mark.parametrize(
    ("header", "rows", "note"),
    [
        ("Resolution: 15 min\nmw", ["100", "110"], "line 1: `Resolution: 15 min` is not read"),
        ("mw,offset", ["100,0", "110,15", "120,30", "130,45"], "offset is not read"),
        ("Times are hour ending\ntime,mw", ["00:00,100", "01:00,110"], "line 1: .* load.time_marks: end"),
        ("Times in UTC\ntime,mw", ["00:00,100", "01:00,110"], "line 1: `Times in UTC` is not read"),
        ("hour,mw", [f"{hour},100" for hour in range(30)], "when it repeats, its values come at other times"),
        ("name,mw", ["low,60", "average,100", "high,130"], "line 3: the row `average` does not sum up"),
        ("mw", ["100", "# 120", "# 125", "130"], r"line 3: this line looks like a row.*2 lines in all"),
    ],
)
def test_what_may_tell_of_the_times_or_rows_is_warned_of(read, header, rows, note):
    assert re.search(note, read(header, rows)[1])


def test_an_unknown_count_without_dates_leaves_the_rows_in_their_order(read):
    profile, notes = read("mw,hours_left", [f"{mw(time)},{47 - row}" for row, time in enumerate(times())])
    check(profile)
    assert "hours_left is not read" in notes


def test_a_comment_in_prose_is_not_warned_of(read):
    assert "load.csv" not in read("time,mw", hourly({7.5: "# checked on 5 March, by meter 2"}))[1]


@pytest.mark.parametrize("header", ["Date;Time", "hour", "Year;Month;Day;Period", "Time (min)"])
def test_a_closing_row_is_left_out_unless_the_run_ends_in_it(read, header):
    rows = [f"{LAYOUTS[header](time)};{mw(time)}" for time in times(15)] + [f"{LAYOUTS[header](DAY + 48 * HOUR)};200"]
    profile, notes = read(f"{header};mw", rows, duration="4d", peak=154.5 / 130)
    assert demand(profile, 15, 96) == pytest.approx([mw(time) for time in times(15)] * 2)
    assert "line 194: this row is the first instant after" in notes
    profile, notes = read(f"{header};mw", rows, start="00:15", duration="48h")
    assert demand(profile, 15, 49)[191:193] == pytest.approx([154.5, 200])
    assert "left out" not in notes


@pytest.mark.parametrize("last", [["Total,6072"], ["Total MWh,1518"], ["Max,153", "Min,100"]])
def test_summaries_are_left_out_of_a_table_without_times(read, last):
    profile, notes = read("name,mw", [f"north,{mw(time)}" for time in times()] + last)
    assert demand(profile, 60, 96) == pytest.approx([mw(time) for time in times()] * 2)
    assert "line 50: the row" in notes


def test_steps_may_be_named_like_summaries(read):
    assert demand(read("name,mw", ["min,60", "average,100", "peak,130"])[0], hours=4) == pytest.approx(
        [60, 100, 130, 60]
    )


def test_the_doubled_hour_has_the_mean_of_its_two_values(read):
    hours = times(60, CHANGES["autumn"], zone=BERLIN)
    profile, _ = read("time,mw", [f"{time:%Y-%m-%d %H:%M},{100 + 40 * time.fold}" for time in hours])
    assert demand(profile) == pytest.approx([100] * 26 + [120] + [100] * 9)


@pytest.mark.parametrize(
    ("minutes", "heading"),
    [
        (60, lambda t: f"{t.hour + 1}"),
        (60, lambda t: f"{t.hour}"),
        (60, lambda t: f"HE{t.hour + 1:02}"),
        (60, lambda t: f"{t.hour:02}-{t.hour + 1:02}"),
        (30, lambda t: f"{period(t, 30)}"),
        (30, lambda t: f"{t:%H:%M}"),
        (30, lambda t: f"{t + HOUR / 2:%H:%M}"),
    ],
)
def test_a_row_may_be_a_day(read, minutes, heading):
    steps = times(minutes)
    days = [steps[: len(steps) // 2], steps[len(steps) // 2 :]]
    rows = [",".join([f"{day[0].date()}", *(str(mw(time)) for time in day), "9999"]) for day in days]
    check(read(",".join(["Date", *map(heading, days[0]), "Total"]), rows[::-1])[0], minutes)


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
def test_a_row_for_each_day_may_have_a_25th_hour(read, first):
    hours = times(60, first, zone=BERLIN)
    days = {time.date(): [str(mw(own, first)) for own in hours if own.day == time.day] for time in hours}
    rows = [",".join([str(day), *values, "", ""][:26]) for day, values in days.items()]
    profile, notes = read(",".join(["Date", *map(str, range(1, 26))]), rows)
    check(profile, 60, first)
    assert "left out" not in notes


def test_a_workbook_has_cells_of_dates_times_and_percentages(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Load of the north"])
    book.active.append(["Day", "Ends at", "Share"])
    for row, time in enumerate(times(30), start=3):
        end = time + HOUR / 2
        book.active.append([time.date(), end.time() if end.day == time.day else 24 * HOUR, mw(time) / 130])
        book.active.cell(row, 3).number_format = "0.0%"
    book.save(tmp_path / "load.xlsx")
    check(read(tmp_path / "load.xlsx")[0], 30)


@pytest.mark.parametrize(
    ("heading", "size"),
    [
        *(("Load (kW)", 1e3), ("load_gw", 1e-3), ("P [W]", 1e6), ("Verbrauch in kWh", 250), ("Energy (MWh)", 0.25)),
        *(("Load (%)", 100 / 130), ("Demand [p.u.]", 1 / 130), ("Load (MWh/h)", 1), ("Load (actual)", 1)),
        ("Load\n,kW", 1e3),
        ("Load\n-,-", 1),
    ],
)
def test_a_load_is_read_in_its_unit(read, heading, size):
    check(read(f"time,{heading}", [f"{time},{mw(time) * size}" for time in times(15)])[0], 15)


def test_a_unit_may_come_from_a_key_or_a_column(read):
    assert "load_north states no unit" in read("time,load_north", hourly())[1]
    check(read("time,value", [f"{time},{mw(time) * 250}" for time in times(15)], unit="kWh")[0], 15)
    check(read("period,value,value-units", [f"{t:%Y-%m-%dT%H},{mw(t) / 1e3},gigawatthours" for t in times()])[0])


def test_a_long_table_may_have_the_areas_of_the_case(tmp_path):
    case = (DATA / "two_lines.m").read_text().replace("1\t3\t0\t0\t0\t0\t1", "1\t3\t20\t0\t0\t0\t2")
    (tmp_path / "case.m").write_text(case)
    for text in ("hour,area,mw\n1,1,65\n2,1,130\n1,2,40\n2,2,10\n", "hour,Area 1 (kW),2\n1,65000,40\n2,130000,10"):
        (tmp_path / "load.csv").write_text(text)
        scenario = two_lines(grid=str(tmp_path / "case.m"), load=str(tmp_path / "load.csv"))
        profile = load(scenario).setups["base"].profile
        assert profile.factors[:, profile.group_of_bus] == pytest.approx(np.array([[2, 0.5], [0.5, 1]]))


def hourly(changes=None):
    rows = {row: f"{time},{mw(time)}" for row, time in enumerate(times(), start=2)} | (changes or {})
    return [row for _, row in sorted(rows.items()) if row is not None]


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({7: None}, "line 7: there is no load"),
        ({7: "2024-03-04 05:00:00,"}, "line 7: there is no load"),
        ({7.5: hourly()[5]}, "line 8: this row repeats"),
        (
            {25.5: "Total,2952", 50: "Average,125"},
            "line 26: the row `Total` is no step of the load. It is left out, and",
        ),
        ({50: "Source: the operator (2024)"}, "line 50: the row `Source"),
        ({1: "2024-03-03 23:00:00,n/e"}, "line 2: the load is not complete"),
    ],
)
def test_no_row_is_added_or_dropped_without_a_note(read, changes, note):
    profile, notes = read("time,mw", hourly(changes))
    check(profile)
    assert note in notes


def test_an_empty_first_row_has_the_nearest_value(read):
    profile, notes = read("time,mw", hourly({2: "2024-03-04 00:00,"}))
    assert demand(profile, hours=3) == pytest.approx([102, 102, 104])
    assert "line 2: there is no load" in notes


def test_a_long_gap_is_filled_only_on_request(read):
    rows = hourly({7: None, 8: None, 9: None})
    with pytest.raises(InputError, match=r"line 7: there is no load for 3h after line 6.*load\.max_gap: 3h"):
        read("time,mw", rows)
    check(read("time,mw", rows, max_gap="3h")[0])


@pytest.mark.parametrize(
    ("header", "rows", "keys", "message"),
    [
        ("time,mw", hourly(), {"step": "15min"}, "line 3: its times are 1h apart, but load.step is 15min"),
        ("time,mw", hourly({7: None}), {"max_gap": 0}, "line 7: there is no load for 1h"),
        ("time,mw", hourly({7.5: "2024-03-04 05:00,1"}), {}, "line 8: this row has the same time as line 7"),
        ("time,mw", hourly({7.5: "2024-03-04 05:20,1"}), {}, "line 8: this time falls between"),
        ("time,mw", hourly({7: "2024-02-30 05:00,1"}), {}, "line 7: time: 2024-02-30 05:00 is no time"),
        ("time,mw", hourly({7: "2024-03-04 25:00,1"}), {}, "line 7: .* is no time"),
        ("time,mw", hourly({50: ",5976"}), {}, "line 50: time: an empty cell is no time"),
        ("time,mw", hourly({7: "2024-03-04 05:00,-5"}), {}, "line 7: .* at least 0"),
        ("time,mw", ["13/03/2024 00:00,100", "03/14/2024 00:00,100"], {}, "line 3: .* is no time"),
        (
            "time,mw",
            ["2024-03-04T00:00Z,100", "2024-03-04T06:00+05:00,100"],
            {},
            "line 3: this time is in another zone",
        ),
        ("time,mw", ["W10-1 00:00,100", "W10-1 00:15,100"], {}, "line 2: .* is not understood as a time"),
        ("time,mw", ["0,100", "15,100", "30,100"], {}, "rises by 15, in no known unit"),
        ("time,mw", hourly()[8:12], {}, "begins at 08:00 and lasts 4h"),
        (
            "time,kind,mw",
            [f"{t},{kind},60" for t in times() for kind in ("actual", "plan")],
            {},
            "line 3: .* same time",
        ),
        ("date,period,mw", [f"2024-03-0{d},{p + 1},99" for d in (4, 5) for p in range(44 + d + d % 2)], {}, "beyond"),
        ("date,mw", [f"2024-03-0{day},99" for day in (4, 5) for _ in range(19 + day)], {}, "line 2: .* 23 rows"),
        ("mw", ["100", "110", "120", "130", "460"], {}, "line 6: this is the sum"),
        ("hour,zone,mw", [f"{h},{z},{p}" for h in (1, 2) for z, p in ("A2", "B3", "C5")], {}, "C could be a zone"),
        ("mw", ["#DIV/0!", "120", "130"], {}, "line 2: .* not a number"),
        ("mw", ["", "120", "130"], {}, "line 2: this line is empty"),
        ("mw", ["100", '""', "120", "130"], {}, "line 3: this line is empty"),
        ("time,mw", hourly({50: "2024-03-06 00:00,6072"}), {"peak": 1}, "line 50: this is the sum"),
        ("date,mw", [f"{t.date()},{mw(t)}" for t in times()][::-1], {}, "line 26: the dates go back"),
        ("mw,time,half", ["99,10:00,AM", "99,11:00,AM", "99,12:00,AM"], {}, "line 4: .* noon or midnight"),
        ("time,Load (A)", hourly(), {}, "line 1: .* A is not a unit"),
        ("time,Strom in A", hourly(), {}, "line 1: Strom in A is a current"),
        ("time,Load x1000", hourly(), {}, "line 1: .* is not a unit"),
        *(
            (f"{title}\ntime,Load", hourly(), {}, "line 1: .* gives a unit in which Load cannot be read")
            for title in ("Values in A", "Unit: MVAr", "Load in thousands of MW", "Energy in MWh per day")
        ),
        ("Load in kW\nUnit: MWh\ntime,Load", hourly(), {}, "line 2: .* give different units"),
        ("time,Load (hp)", hourly(), {}, "hp is not a unit"),
        ("time,Load (MVAr)", hourly(), {}, "MVAr is not a unit"),
        ("time,Load (kW)", hourly(), {"unit": "mw"}, "in kw, but load.unit is mw"),
        ("time,Price", hourly(), {}, "not clear which column"),
        ("time,mw", hourly(), {"column": "mv"}, "no column or zone is named mv"),
        (hourly()[0], hourly()[1:], {}, "no header"),
        ("mw", ["100", "110"], {"step": "1ms", "duration": "2y"}, "63,072,000,000 steps .* limit is 10,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_ambiguous_is_refused(read, header, rows, keys, message):
    with pytest.raises(InputError, match=message):
        read(header, rows, **keys)


def test_a_key_says_whether_times_are_starts_or_ends(read):
    rows = [f"{time + HOUR},{mw(time)}" for time in times()]
    assert demand(read("time,mw", rows, time_marks="start")[0])[1:] == pytest.approx(list(map(mw, times()[:35])))
    assert demand(read("time,mw", rows[:-3], time_marks="end")[0]) == pytest.approx(list(map(mw, times()[:36])))


def test_a_table_that_is_not_of_whole_days_repeats_at_the_same_times_of_day(read):
    profile, notes = read("time,mw", [f"{t + HOUR / 2},{100 + t.hour}" for t in times()[5:35]])
    assert demand(profile, 30, 120) == pytest.approx([100 + (half - 1) // 2 % 24 for half in range(240)])
    assert "begins at 05:30" in notes and "short of whole days by 18h" in notes


def test_a_written_step_serves_where_it_agrees_or_no_time_tells(read):
    check(read("time,mw", hourly(), step="1h")[0])
    values = [str(mw(time)) for time in times(15)]
    check(read("mw", values, step="15min")[0], 15)
    assert "each lasts an hour" in read("mw", values)[1]
    assert load(two_lines(load={"profile": "rts", "step": "1h"})).notes == load(two_lines(load="rts")).notes


def test_a_run_meets_each_value_at_its_time_of_day_counting_days_from_the_first(tmp_path):
    rows = [f"{time:%d.%m.%Y %H:%M},{mw(time)}" for time in times(60, DAY + 12 * HOUR, days=3)]
    (tmp_path / "load.csv").write_text("\n".join(["When,mw", *rows]))
    keys = {"profile": str(tmp_path / "load.csv"), "start_day": 1}
    grid = {"case": str(DATA / "two_lines.m"), "ratings": "unlimited"}
    events = play(
        two_lines(grid=grid, load=keys, start="06:00", duration="36h", events=[{"outage": {"substations": 2}}])
    )
    until_s = range(3600, 37 * 3600, 3600)
    lost_mwh = [measure([e for e in events if e.time_s < end_s], end_s)["energy_not_served_mwh"] for end_s in until_s]
    assert np.diff([0, *lost_mwh]) == pytest.approx([mw(DAY + (30 + hour) * HOUR) for hour in range(36)])


def wave(hour):
    return 160 - 40 * math.cos(hour * math.pi / 12)


@pytest.mark.parametrize(
    ("name", "minutes", "expected"),
    [
        *((name, 15, wave) for name in ("q_eu.csv", "q_date_heading.csv", "q_iso_2400.csv", "q_time.xlsx")),
        ("q_period48.csv", 30, wave),
        *((name, 60, wave) for name in ("rev_eu.csv", "hour_ending.csv", "long_format.csv", "mean_row.csv")),
        ("dst_local.csv", 60, lambda hour: wave(hour) if hour % 24 != 2 else (wave(1) + wave(3)) / 2),
        ("noon_eu.csv", 60, lambda hour: wave(hour - 12)),
        *((name, 60, lambda hour: 100 if hour % 24 == 18 else 50) for name in ("summer_time.csv", "day_per_row.csv")),
        *((name, 60, lambda hour: 1.3 * (60 + hour % 24)) for name in ("pct.csv", "pct.xlsx")),
        ("total_factor.csv", 60, lambda hour: 130 * (0.6 + 0.02 * (hour % 8))),
    ],
)
def test_tables_that_were_once_misread(read, name, minutes, expected):
    found = demand(read(DATA / "loads" / name)[0], minutes, 72)
    assert found == pytest.approx([expected(m / 60) for m in range(0, 72 * 60, minutes)], abs=0.11)


@pytest.mark.parametrize(("name", "line"), [("gap_eu.csv", 7), ("onecol_blank.csv", 4)])
def test_tables_that_were_once_shifted(read, name, line):
    with pytest.raises(InputError, match=f"line {line}: "):
        read(DATA / "loads" / name)


@pytest.mark.parametrize(
    "header", ["Date;Time", "MTU", "Year;Month;Day;Period", "Month;Day;Hour;Minute", "hour", "Date"]
)
def test_damaged_tables_end_in_a_profile_or_an_input_error(read, header):
    rng, text = random.Random(1), "\n".join([f"{header};mw", *(f"{LAYOUTS[header](t)};{mw(t)}" for t in times(360))])
    for _ in range(20):
        damaged = text
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(damaged))
            junk = rng.choice(["", '"', ";", "\n", "e9", "99999", ":", "-", ".", "%", "0", " pm", "²"])
            damaged = damaged[:at] + junk + damaged[at + rng.randint(0, 3) :]
        try:
            assert np.isfinite(read(damaged)[0].factors).all()
        except InputError as error:
            assert "load.csv" in str(error)
