"""Months are `YYYY-MM` text in tables, and counts since the year 0 in arithmetic."""


def number(month: str) -> int:
    return int(month[:4]) * 12 + int(month[5:7]) - 1


def label(count: int) -> str:
    return f"{count // 12:04d}-{count % 12 + 1:02d}"


def shift(month: str, by: int) -> str:
    return label(number(month) + by)


def span(first: str, last: str) -> list[str]:
    """Return every month from first to last, both included."""
    return [label(count) for count in range(number(first), number(last) + 1)]
