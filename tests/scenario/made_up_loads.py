"""A known demand, from which tables are made that must give it back."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

HOUR = timedelta(hours=1)
DAY = datetime(2024, 3, 4)  # which could also be the third of April
BERLIN, LONDON, NEW_YORK = (ZoneInfo(name) for name in ("Europe/Berlin", "Europe/London", "America/New_York"))
CHANGES = {"spring": datetime(2024, 3, 30), "autumn": datetime(2024, 10, 26)}
US_CHANGES = {"spring": datetime(2024, 3, 9), "autumn": datetime(2024, 11, 2)}


def mw(time, first=DAY):
    """It rises with the clock on the wall, so that an interpolated hour has its true value. Each day is different."""
    return 100 + 2 * time.hour + time.minute / 30 + 7 * (time.date() - first.date()).days


def times(minutes=60, first=DAY, days=2, zone=None):
    if zone is None:
        return [first + timedelta(minutes=m) for m in range(0, days * 1440, minutes)]
    begin, end = ((first + timedelta(days=n)).replace(tzinfo=zone).astimezone(UTC) for n in (0, days))
    return [(begin + timedelta(minutes=m)).astimezone(zone) for m in range(0, (end - begin) // HOUR * 60, minutes)]


def later(time, minutes):
    return (time.astimezone(UTC) + timedelta(minutes=minutes)).astimezone(time.tzinfo)


def us(time):
    return f"{time.month}/{time.day}/{time.year} {(time.hour - 1) % 12 + 1}:{time:%M:%S} {'AP'[time.hour > 11]}M"


def demand(profile, minutes=60, hours=36):
    return [130 * profile.at(int(m * 60 // profile.step_s))[0] for m in range(0, hours * 60, minutes)]


def check(profile, minutes=60, first=DAY, scale=1):
    assert profile.step_s == minutes * 60
    assert demand(profile, minutes, 48) == pytest.approx([scale * mw(time, first) for time in times(minutes, first)])


def shuffled(rows):
    return random.Random(1).sample(rows, len(rows))


def period(time, minutes):
    return (time.hour * 60 + time.minute) // minutes + 1
