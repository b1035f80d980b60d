"""Four weeks of counts, written in any layout."""

import datetime

START = datetime.date(2021, 1, 4)
COUNTS = [40, 90, 60, 70]
WEEKS = [[7 * week, 7 * week + 7, count] for week, count in enumerate(COUNTS)]


def day(number):
    return START + datetime.timedelta(int(number))


def table(header, *rows):
    """Each row is written for four weeks, which have `COUNTS`."""
    lines = [header]
    for week, count in enumerate(COUNTS):
        values = {"n": count, "half": count // 2, "twice": 2 * count, "w": week + 1}
        values |= {"first": day(7 * week), "last": day(7 * week + 6), "next": day(7 * week + 7)}
        values["sum"] = sum(COUNTS[: week + 1])
        lines += [row.format(**values) for row in rows]
    return "\n".join(lines) + "\n"
