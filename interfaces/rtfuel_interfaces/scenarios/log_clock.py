"""A flight log's clock: numbers, times of day, or dates with times."""

import functools
import math
import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rtfuel.errors import quoted
from rtfuel.files.cells import CellError, Cells, Floats, NumberReader, is_blank, is_clock_format
from rtfuel.files.columns import Heading
from rtfuel_interfaces.scenarios.sections import MAX_DURATION_S

_HOUR_S = 3600.0
_DAY_S = 24 * _HOUR_S
_SHORTEST_MEAN_INTERVAL_S = 0.0009  # a spreadsheet's days give less, at a row a minute or faster
_LATEST_TIME_S = 1e11  # Unix time in milliseconds gives more
_EARLIEST_UNIX_TIME_S = 1e8
_MOST_SLIP_S = 3.0  # a logger's clock steps back so far when it is corrected
_DATE = re.compile(r"\d{1,4}([-/.]\d\d?[-/.]|[- ][^\W\d]{3,9}[- ])\d")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_UTC_OFFSET = re.compile(r"([+-]?)(\d\d?):(\d\d)")
_LOCAL_TIME = re.compile(
    r"(?:(.{6,30}?),? )?(\d\d?):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?) ?(?:([ap])m)?", re.IGNORECASE
)


class Clock(NamedTuple):
    times_s: Floats
    """NaN in a row that has none."""
    unit: str
    assumed: str = ""
    is_calendar: bool = False


def read_clock(cells: Cells, heading: Heading, reader: NumberReader, dates: Cells | None) -> Clock:
    first = cells.first_value()
    if _ISO_DATE.match(first):
        return Clock(_iso_times_s(cells), "date and time", is_calendar=True)
    if _DATE.match(first) or first.lower().endswith(("am", "pm")):
        times_s, days = _local_times_s(cells)
        return _by_day(times_s, days if _DATE.match(first) else dates)
    times_s = reader.read(cells, heading._replace(unit=heading.unit or "s")).values
    known_s = times_s[~np.isnan(times_s)]
    if ":" in first:
        return _by_day(times_s, dates)
    if is_clock_format(heading.unit) or not heading.unit:
        if _is_hhmmss(known_s, first, heading.unit):
            assumed = "" if heading.unit else "a time of day as hhmmss"
            return _by_day(_from_hhmmss(times_s), dates)._replace(unit="hhmmss", assumed=assumed)
        is_dense = 0.0 < np.ptp(known_s) < _SHORTEST_MEAN_INTERVAL_S * (len(known_s) - 1)
        if is_dense or known_s[0] > _LATEST_TIME_S:
            cause = "does not look like seconds; give its unit, as in 'time (ms)' or 'time (day)'"
            raise CellError(int(np.argmin(np.isnan(times_s))), cause)
    assumed = "" if heading.unit or first[-1].isalpha() else "seconds"
    is_calendar = known_s[0] > _EARLIEST_UNIX_TIME_S
    return Clock(_by_day(times_s, None).times_s, heading.unit or "s", assumed, is_calendar)


def with_minutes(seconds: Clock, hours: Floats, minutes: Floats) -> Clock:
    """A time of day that is spread over three columns."""
    if not ((hours >= 24).any() or (minutes >= 60).any() or (seconds.times_s >= 61).any()):
        return _by_day(_HOUR_S * hours + 60.0 * minutes + seconds.times_s, None)
    return seconds


def without_zone_changes(clock: Clock, utc_offsets: Cells) -> Clock:
    """Local time leaps where its offset from UTC changes."""
    offsets_s = np.fromiter(map(_offset_s, utc_offsets), float, len(utc_offsets))
    rows = np.flatnonzero(~np.isnan(clock.times_s + offsets_s))
    steps_s, changes_s = np.diff(clock.times_s[rows]), np.diff(offsets_s[rows])
    leaps_s = np.zeros(len(offsets_s))
    leaps_s[rows[1:]] = np.where(abs(steps_s - changes_s) < abs(steps_s), changes_s, 0.0)
    return clock._replace(times_s=clock.times_s - np.cumsum(leaps_s))


def is_newest_first(clock: Clock) -> bool:
    steps_s = np.diff(clock.times_s[~np.isnan(clock.times_s)])
    return clock.is_calendar and (steps_s < 0.0).sum() > 1 and not (steps_s > 0.0).any()


def rows_in_order(clock: Clock, lines: Sequence[int]) -> NDArray[np.bool_]:
    """Those that have a time, less those where a logger's clock slipped back."""
    rows = np.flatnonzero(~np.isnan(clock.times_s))
    times_s = clock.times_s[rows]
    steps_s = np.diff(times_s, prepend=times_s[0])
    at = int(np.argmax(abs(steps_s)))
    is_logged = clock.is_calendar or abs(steps_s[at]) > 1000 * np.median(abs(steps_s)) > 0.0
    if abs(steps_s[at]) > (_DAY_S - _HOUR_S if is_logged else MAX_DURATION_S):
        raise CellError(
            int(rows[at]),
            f"the clock jumps {'ahead' if steps_s[at] > 0 else 'back'} by "
            f"{abs(steps_s[at]) / _DAY_S:.6g} days, as when it is set or two flights are joined; "
            + _cure(lines[rows[0]], lines[rows[at - 1]]),
        )
    behind_s = np.maximum.accumulate(times_s) - times_s
    if (is_back := behind_s > _MOST_SLIP_S * clock.is_calendar).any():
        at = int(np.argmax(is_back))
        cure = _cure(lines[rows[0]], lines[rows[at - 1]])
        raise CellError(int(rows[at]), f"runs backwards, by {behind_s[at]:.6g} s; {cure}")
    if (is_late := times_s - times_s[0] > MAX_DURATION_S).any():
        raise CellError(int(rows[np.argmax(is_late)]), "is over 48 h after the first row")
    is_kept = np.zeros(len(clock.times_s), bool)
    is_kept[rows[behind_s == 0.0]] = True
    return is_kept


def _cure(first_line: int, last_line: int) -> str:
    return f'keep one part, as with skip_rows = ["{first_line}-{last_line}"] under [recorder]'


@functools.lru_cache(maxsize=64)
def _offset_s(text: str) -> float:
    if not (found := _UTC_OFFSET.match(text.strip())):
        return math.nan
    return (-60.0 if found[1] == "-" else 60.0) * (60 * int(found[2]) + int(found[3]))


def _is_hhmmss(values: Floats, first: str, unit: str) -> bool:
    """It counts to 59 and then leaps by 41, or is written with a leading zero."""
    if not ((values >= 0) & (values < 240000) & (values % 100 < 60) & (values % 1e4 < 6000)).all():
        return False
    if unit.lower().startswith("hhmmss") or (re.match(r"0\d{5}(?!\d)", first) and values[0] > 0):
        return True
    steps, steps_s = np.diff(values), np.diff(_from_hhmmss(values))
    leaps, even = steps != steps_s, steps_s[steps == steps_s]
    if values.max() < 1e4 or not leaps.any() or not len(even):
        return False
    return bool(np.median(steps_s[leaps]) <= 2 * even.max() < 40)


def _from_hhmmss(values: Floats) -> Floats:
    times_s: Floats = values // 1e4 * _HOUR_S + values % 1e4 // 100 * 60.0 + values % 100
    return times_s


def _by_day(of_day_s: Floats, dates: Iterable[str] | None) -> Clock:
    """A day passes where the time falls from the day's last hour to its first."""
    rows = np.flatnonzero(~np.isnan(of_day_s))
    before_s, after_s = of_day_s[rows[:-1]], of_day_s[rows[1:]]
    days = np.zeros(len(of_day_s))
    days[rows[1:]] = (abs(before_s - _DAY_S) <= _HOUR_S) & (after_s >= 0.0) & (after_s < _HOUR_S)
    last = ""
    for row, date in enumerate(map(str.strip, dates or ())):
        if date == last or is_blank(date) or math.isnan(of_day_s[row]):
            continue
        if last and (passed := _days_between(last, date)) not in (None, 1):
            days[row] = passed
        elif last and not days[max(row - 2, 0) : row + 3].any():
            if passed is None:  # 01/02/2026 could be either of two days
                raise CellError(
                    row,
                    f"the date changes from {quoted(last)} to {quoted(date)}, and not at midnight: "
                    "the clock jumps by days; keep one part, or write dates as 2026-03-01",
                )
            days[row] = passed
        last = date
    return Clock(of_day_s + _DAY_S * np.cumsum(days), "h:mm:ss", is_calendar=True)


def _days_between(first: str, second: str) -> int | None:
    try:
        return (datetime.fromisoformat(second).date() - datetime.fromisoformat(first).date()).days
    except ValueError:
        return None


def _iso_times_s(cells: Cells) -> Floats:
    times_s = np.full(len(cells), math.nan)
    for row, text in enumerate(cells):
        try:
            moment = datetime.fromisoformat(text.strip().removesuffix(" UTC"))
            times_s[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except (ValueError, OverflowError):
            _check_blank(row, text)
    return times_s


def _local_times_s(cells: Cells) -> tuple[Floats, Cells]:
    """Each row's time of day, and its date as written."""
    times_s, dates = np.full(len(cells), math.nan), [""] * len(cells)
    for row, text in enumerate(cells):
        if not (found := _LOCAL_TIME.fullmatch(text.strip())):
            _check_blank(row, text)
            continue
        date, hours, minutes, seconds, half = found.groups("")
        hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
        dates[row] = dates[row - 1] if date == dates[row - 1] else date  # one string for a day
        times_s[row] = _HOUR_S * hour + 60.0 * int(minutes) + float(seconds.replace(",", "."))
    column = Cells()
    column.extend(dates)
    return times_s, column


def _check_blank(row: int, text: str) -> None:
    if not is_blank(text):
        cause = "is not a time; write seconds, 14:05:09 or 2026-03-01T14:05:09"
        raise CellError(row, f"{quoted(text.strip())} {cause}") from None
