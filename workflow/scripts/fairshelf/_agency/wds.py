"""A client for Statistics Canada's Web Data Service."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

import httpx

import fairshelf
from fairshelf._errors import InputError
from fairshelf._settings.data import Refresh

MOST_SERIES = 300
"""In one call. The service answers 416 to more."""
_PAUSE = 1 / 20
"""Seconds between requests. The service allows 25 a second."""
_NIGHTLY = "It is closed for updates from midnight to 08:30 Eastern time. Try again after that."
_CODES = {
    1: "the date is not valid",
    5: "there is no such table",
    6: "the table is being published. Try again later",
    7: "the table is not available",
    8: "the number of months is not valid",
}
"""Values of `responseStatusCode`."""
_FAILED, _NO_SUCH_SERIES, _PASSING = 3, {2, 4}, {3, 6}


class Service:
    def __init__(self, settings: Refresh) -> None:
        self._settings = settings
        agent = {"User-Agent": f"fairshelf/{fairshelf.__version__}"}
        self._client = httpx.Client(timeout=settings.timeout, headers=agent)

    def close(self) -> None:
        self._client.close()

    def metadata(self, table: int) -> dict[str, Any]:
        for attempt in range(self._settings.retries + 1):
            self._wait(attempt, 0)
            item = self._call("getCubeMetadata", [{"productId": table}], table)[0]
            found = item.get("object")
            if not isinstance(found, dict) or found.get("responseStatusCode") not in _PASSING:
                break
        if item.get("status") != "SUCCESS" or not isinstance(found, dict) or not found.get("dimension"):
            raise self._failure(table, f"it has no metadata for the table: {str(found)[:200]}")
        return found

    def series(
        self, table: int, coordinates: Sequence[str], months: int
    ) -> Iterator[tuple[str, list[dict[str, Any]] | None]]:
        """Yield each coordinate with its points: none if the series does not exist, and None if it keeps failing."""
        for start in range(0, len(coordinates), MOST_SERIES):
            asked = coordinates[start : start + MOST_SERIES]
            found: dict[str, list] = {}
            for attempt in range(self._settings.retries + 1):
                self._wait(attempt, 0)
                codes = self._ask(table, [each for each in asked if each not in found], months, found)
                if not codes or not codes <= _PASSING:
                    break
            if worst := max(codes - {_FAILED}, default=0):
                tries = f"after {attempt + 1} tries, " if attempt else ""
                raise self._failure(table, f"{tries}it gave code {worst}: {_CODES.get(worst, 'an unknown one')}")
            yield from ((each, found.get(each, None if codes else [])) for each in asked)

    def _ask(self, table: int, coordinates: list[str], months: int, found: dict[str, list]) -> set[int]:
        """Add to `found` the series that come, and return the codes of those that fail."""
        body = [{"productId": table, "coordinate": coordinate, "latestN": months} for coordinate in coordinates]
        codes = set()
        for item in self._call("getDataFromCubePidCoordAndLatestNPeriods", body, table):
            if not isinstance(series := item.get("object"), dict):
                raise self._failure(table, f"it answered: {str(series)[:200]}")
            code = int(series.get("responseStatusCode") or (0 if item.get("status") == "SUCCESS" else _FAILED))
            if code and code not in _NO_SUCH_SERIES:
                codes.add(code)
            else:  # Replies come in any order, and may be padded with points that have no month.
                points = series.get("vectorDataPoint") or []
                found[series.get("coordinate", "")] = [point for point in points if point and point.get("refPer")]
        return codes

    @staticmethod
    def _wait(attempt: int, at_first: float) -> None:
        if pause := min(2 ** (attempt - 2), 30) if attempt else at_first:
            time.sleep(pause)

    def _call(self, method: str, body: list[dict[str, Any]], table: int) -> list[dict[str, Any]]:
        address, cause = f"{self._settings.url.rstrip('/')}/{method}", ""
        for attempt in range(self._settings.retries + 1):
            self._wait(attempt, _PAUSE)
            try:
                response = self._client.post(address, json=body)
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                cause = f"no reply came ({type(error).__name__}: {error})"
                continue
            cause = f"it answered HTTP {response.status_code}"
            if response.status_code == 409:
                raise self._failure(table, f"{cause}. {_NIGHTLY}")
            if response.status_code == 403:
                raise self._failure(table, f"{cause}, as it does to programs on some networks")
            if response.status_code == 429 or response.is_server_error:
                continue
            if not response.is_success:
                raise self._failure(table, cause)
            try:
                reply = response.json()
            except ValueError:
                cause = "its reply is not JSON"
                continue
            if reply == []:
                raise self._failure(table, f"it answered with an empty list. {_NIGHTLY}")
            items = reply if isinstance(reply, list) else [reply]
            return [item if isinstance(item, dict) else {"object": item} for item in items]
        raise self._failure(table, f"after {self._settings.retries + 1} tries, {cause}")

    def _failure(self, table: int, cause: str) -> InputError:
        return InputError(
            f"{self._settings.url}, table {table}: {cause.rstrip('.')}. Nothing was stored. You can download the "
            f"table by hand from https://www150.statcan.gc.ca/t1/tbl1/en/tv.action?pid={table}01 and list the file "
            "under `data`."
        )
