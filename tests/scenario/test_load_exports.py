"""Load exports as they are downloaded, each in the layout of its publisher."""

from datetime import UTC, datetime

import pytest
from scenario.made_up_loads import (
    BERLIN,
    CHANGES,
    DAY,
    HOUR,
    LONDON,
    NEW_YORK,
    US_CHANGES,
    check,
    demand,
    later,
    mw,
    period,
    shuffled,
    times,
    us,
)

from cosim import InputError

pytestmark = pytest.mark.filterwarnings("ignore::cosim.InputWarning")


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("missing", ["", "n/e", "-", "N/A"])
def test_entsoe(read, first, missing):
    header = '"Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|DE-LU","Actual Total Load [MW] - BZN|DE-LU"'
    cells = [(time.replace(tzinfo=None), 400 * mw(time, first)) for time in times(15, first, zone=BERLIN)]
    cells += [(time, missing) for time in times(15, first, days=3) if time not in dict(cells)]
    rows = [f'"{t:%d.%m.%Y %H:%M} - {t + HOUR / 4:%d.%m.%Y %H:%M}","50000","{value}"' for t, value in cells]
    with pytest.raises(InputError, match=r"load\.peak"):
        read(header, rows)
    profile, notes = read(header, rows, peak="80%")
    check(profile, 15, first, scale=0.8 * 130 / 154.5)
    assert all(said in notes for said in ("Actual Total Load", "the clocks go", "left out (96 lines in all)"))
    assert set(demand(read(header, rows[:-96], peak=1, column="day-ahead")[0])) == {130}


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
def test_entsoes_newer_export(read, first):
    def stamp(time):
        return f"{time:%d/%m/%Y %H:%M:%S}" + (f" ({time:%Z})" if 1 <= time.hour <= 3 else "")

    rows = [f"{stamp(t)} - {stamp(later(t, 15))},BZN|FR,{mw(t, first)},1" for t in times(15, first, zone=BERLIN)]
    check(read("MTU (CET/CEST),Area,Actual Total Load (MW),Day-ahead Total Load Forecast (MW)", rows)[0], 15, first)


def test_intervals_may_grow_shorter(read):
    spans = [(time, HOUR) for time in times()[:24]] + [(time, HOUR / 4) for time in times(15)[96:]]
    profile, _ = read("MTU,MWh", [f"{time} - {time + span},{mw(time) * (span / HOUR)}" for time, span in spans])
    assert demand(profile, 15) == [mw(time if time.day == 5 else time.replace(minute=0)) for time in times(15)[:144]]


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
def test_opsd(read, first):
    header = "utc_timestamp,cet_cest_timestamp,AT_load_actual_entsoe_transparency,DE_load_actual_entsoe_transparency"
    header += ",DE_load_forecast_entsoe_transparency,DE_solar_generation_actual"
    rows = [
        f"{time.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ},{time:%Y-%m-%dT%H:%M:%S%z},90,{mw(time, first)},80,"
        for time in times(60, first, zone=BERLIN)
    ]
    with pytest.raises(InputError, match=r"load\.column. Choose from AT_load_actual.*, DE_load_actual"):
        read(header, rows)
    with pytest.raises(InputError, match="fits several columns"):
        read(header, rows, column="DE_load")
    check(read(header, rows, column="DE_load_actual")[0], 60, first)
    # From midnight in UTC, its local times run from 01:00 to 00:00 like those of the hours' ends.
    rows = [f"{time:%Y-%m-%dT%H:%M:%SZ},{time + HOUR}+01:00,1,{mw(time + HOUR)},1,1" for time in times()]
    assert demand(read(header, rows, column="DE_load_actual")[0])[1:] == pytest.approx(list(map(mw, times()[1:36])))


@pytest.mark.parametrize("first", US_CHANGES.values(), ids=US_CHANGES)
def test_pjm_by_zone(read, first):
    header = "datetime_beginning_utc,datetime_beginning_ept,nerc_region,mkt_region,zone,load_area,mw,is_verified"
    shares = {"RFC,WEST,AEP,AEPAPT": 0.2, "RFC,WEST,AEP,AEPOPT": 0.4, "SERC,SOUTH,DOM,DOM": 0.4, "RTO,RTO,RTO,RTO": 1}
    rows = [
        f"{us(time.astimezone(UTC))},{us(time)},{zone},{share * mw(time, first)},True"
        for time in times(60, first, zone=NEW_YORK)
        for zone, share in shares.items()
    ]
    profile, notes = read(header, rows)
    check(profile, 60, first)
    assert "RTO is taken as the load" in notes
    check(read(header, [row for row in rows if "RTO" not in row])[0], 60, first)
    for column, share in (("AEP", 0.6), ("aepapt", 0.2), (["AEPOPT", "DOM"], 0.8)):
        check(read(header, rows, column=column)[0], 60, first, share)


@pytest.mark.parametrize("first", US_CHANGES.values(), ids=US_CHANGES)
def test_hours_by_their_ends_in_days_that_run_backwards(read, first):
    hours = sorted(times(60, first, zone=NEW_YORK), key=lambda time: -time.day)
    rows = [f"{time.replace(tzinfo=None) + HOUR},{mw(time, first)}" for time in hours]
    profile, notes = read("Datetime,PJME_MW", rows)
    check(profile, 60, first)
    assert "end of its step" in notes


@pytest.mark.parametrize("first", US_CHANGES.values(), ids=US_CHANGES)
@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Hour Ending", lambda t: f"{t:%m/%d/%Y} {t.hour + 1:02}:00{' DST' * t.fold}"),
        ("OperDay,HourEnding,DSTFlag", lambda t: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{'NY'[t.fold]}"),
        ("Date,Hr_End", lambda t: f"{t:%d-%b-%y},{t.hour + 1:02}{'X' * t.fold}"),
        ("Date,Hour", lambda t: f"{t.date()},{t.hour + 1}"),
    ],
)
def test_hours_by_their_ends_with_a_column_for_each_zone_and_the_total(read, first, header, stamp):
    hours = times(60, first, zone=NEW_YORK)
    rows = [f"{stamp(time)},30,{mw(time, first) - 30},{mw(time, first)}" for time in hours]
    check(read(f"{header},COAST,EAST,ERCOT", rows)[0], 60, first)
    check(read(f"{header},COAST,EAST,ERCOT", rows, column=["coast", "east"])[0], 60, first)


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize(("zone", "minutes"), [(LONDON, 30), (BERLIN, 60), (BERLIN, 15)])
def test_settlement_periods_count_through_days_of_23_and_25_hours(read, first, zone, minutes):
    rows, counts = [], {}
    for time in times(minutes, first, zone=zone):
        counts[time.day] = counts.get(time.day, 0) + 1
        rows.append(f"{time:%d-%b-%Y},{counts[time.day]},{mw(time, first)},200".upper())
    profile, notes = read("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD", rows, column="ND")
    check(profile, minutes, first)
    assert "the clocks go" in notes


@pytest.mark.parametrize("first", CHANGES.values(), ids=CHANGES)
def test_simbench(read, first):
    rows = [f"{time:%d.%m.%Y %H:%M};0.01;{mw(time, first) / 200};0.3" for time in times(15, first, zone=BERLIN)]
    header = "time;H0-A_qload;H0-A_pload;G0-A_pload"
    check(read(header, rows, column="H0-A_pload", unit="factor")[0], 15, first, 130 / 200)
    check(read(header, rows, column="H0-A_pload", peak=1)[0], 15, first, 130 / 154.5)


def german(value):
    return f"{value:,.3f}".translate(str.maketrans(",.", ".,"))


# The minutes of a step, the header, a row from its time and load, and load.column.
EXPORTS = {
    "aemo": (
        30,
        "REGION,SETTLEMENTDATE,TOTALDEMAND,RRP,PERIODTYPE",
        lambda t, p: f"NSW1,{t + HOUR / 2:%Y/%m/%d %H:%M:%S},{p},-3.5,TRADE",
    ),
    "elia": (
        15,
        "Datetime;Resolution code;Total Load;Most recent forecast;Most recent P10;Day-ahead 6PM forecast",
        lambda t, p: f"{t.isoformat()}+01:00;PT15M;{p};90;80;95",
    ),
    "smard": (
        15,
        "Datum von;Datum bis;Gesamt (Netzlast) [MWh] Originalauflösungen;Residuallast [MWh] Originalauflösungen",
        lambda t, p: f"{t:%d.%m.%Y %H:%M};{t + HOUR / 4:%d.%m.%Y %H:%M};{german(p / 4)};-1.003,25",
    ),
    "smard with pumps": (
        60,
        "Datum von;Netzlast [MWh] Berechnete Auflösungen;Netzlast inkl. Pumpspeicher [MWh] Berechnete Auflösungen",
        lambda t, p: f"{t:%d.%m.%Y %H:%M};{german(p)};{german(p + 9)}",
        "Netzlast",
    ),
    "national grid": (
        30,
        "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,FORECAST_ACTUAL_INDICATOR,TSD,ENGLAND_WALES_DEMAND,IFA_FLOW",
        lambda t, p: f"{t.date()}T00:00:00,{period(t, 30)},{p},A,200,90,-4",
        "ND",
    ),
    "ercot": (
        60,
        "OperDay,HourEnding,COAST,EAST,WEST,TOTAL,DSTFlag",
        lambda t, p: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,30,20,{p - 50},{p},N",
    ),
    "pjm": (
        60,
        "area,instantaneous_load,datetime_beginning_utc,datetime_beginning_ept",
        lambda t, p: f"PJM RTO,{p},{us(t + 5 * HOUR)},{us(t)}",
    ),
    "entsoe": (
        15,
        "DateTime\tResolutionCode\tAreaCode\tAreaName\tTotalLoadValue\tUpdateTime",
        lambda t, p: f"{t}.000\tPT15M\t10YBE----------2\tBE CTY\t{p}\t2024-03-07 10:01:02",
    ),
    "forecast and actual": (60, "time,Load forecast (MW),Actual (MW)", lambda t, p: f"{t},90,{p}"),
    "titled": (60, "Report\nRegion,Date,Hour,Consumption", lambda t, p: f"North,{t.date()},{t.hour + 1},{p}"),
    "titled with a unit": (60, "Report\nRegion,Time,kW", lambda t, p: f"North,{t},{p * 1000}"),
    "minutes": (15, "mw,min", lambda t, p: f"{p},{(t - DAY) / HOUR * 60:g}"),
    "seconds": (15, "mw,seconds", lambda t, p: f"{p},{(t - DAY).total_seconds():g}"),
    "unix": (15, "mw,epoch", lambda t, p: f"{p},{t.replace(tzinfo=UTC).timestamp():.0f}"),
    "serial": (15, "mw,serial", lambda t, p: f"{p},{(t - datetime(1899, 12, 30)) / HOUR / 24:.8f}"),
    "digits": (15, "mw,key", lambda t, p: f"{p},{t:%Y%m%d%H%M}"),
    "dotted": (15, "mw,Date,Time", lambda t, p: f"{p},{t:%F,%H.%M}"),
    "dotted hours": (15, "mw,Date,Hour", lambda t, p: f"{p},{t:%F,%H.%M}"),
    "dotted in one": (15, "mw,When", lambda t, p: f"{p},{t:%d %b %Y %H.%M}"),
    "half of the day": (15, "mw,Date,Time,AM/PM", lambda t, p: f"{p},{t:%F,%I:%M,%p}"),
    "blocks": (15, "mw,Date,Block", lambda t, p: f"{p},{t.date()},{period(t, 15)}"),
    "numbered": (60, "mw,uur", lambda t, p: f"{p},{(t - DAY) // HOUR + 1}"),
    "numpy": (60, "# hour,mw", lambda t, p: f"{(t - DAY) / HOUR:.18e},{p:.18e}"),
}


@pytest.mark.parametrize("order", [list, shuffled])
@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_is_read_in_any_order_wherever_its_times_stand(read, name, order):
    minutes, header, row, *column = EXPORTS[name]
    check(read(header, order([row(time, mw(time)) for time in times(minutes)]), column=column)[0], minutes)


def test_elias_row_for_each_day_has_its_unit_in_the_title(read):
    header = ";".join(["Elia grid load in kW\ndd;mm;yyyy", *(f"{t:%H:%M}" for t in times(15)[1:96]), "24:00"])
    days = times(15)[:96], times(15)[96:]
    check(read(header, [";".join([f"{d[0]:%d;%m;%Y}", *(f"{mw(t) * 1000:.0f}" for t in d)]) for d in days])[0], 15)
