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


class Service:
    def __init__(self, settings: Refresh) -> None:
        self._settings = settings
        agent = {"User-Agent": f"fairshelf/{fairshelf.__version__}"}
        self._client = httpx.Client(timeout=settings.timeout, headers=agent)

    def close(self) -> None:
        self._client.close()

    def metadata(self, table: int) -> dict[str, Any]:
        item = self._call("getCubeMetadata", [{"productId": table}], table)[0]
        found = item.get("object")
        if item.get("status") != "SUCCESS" or not isinstance(found, dict) or not found.get("dimension"):
            raise self._failure(table, f"it has no metadata for the table: {str(found)[:200]}")
        return found

    def series(self, table: int, coordinates: Sequence[str], months: int) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        """Yield each coordinate with its points, of which a series that does not exist has none."""
        for start in range(0, len(coordinates), MOST_SERIES):
            asked = coordinates[start : start + MOST_SERIES]
            body = [{"productId": table, "coordinate": coordinate, "latestN": months} for coordinate in asked]
            reply = self._call("getDataFromCubePidCoordAndLatestNPeriods", body, table)
            if failed := [item.get("object") for item in reply if not isinstance(item.get("object"), dict)]:
                raise self._failure(table, f"it answered: {str(failed[0])[:200]}")
            # Replies come in any order, and may be padded with points that have no month.
            found = {
                item["object"].get("coordinate"): item["object"] for item in reply if item.get("status") == "SUCCESS"
            }
            for coordinate in asked:
                points = found.get(coordinate, {}).get("vectorDataPoint") or []
                yield coordinate, [point for point in points if point and point.get("refPer")]

    def _call(self, method: str, body: list[dict[str, Any]], table: int) -> list[dict[str, Any]]:
        address, cause = f"{self._settings.url.rstrip('/')}/{method}", ""
        for attempt in range(self._settings.retries + 1):
            time.sleep(min(2 ** (attempt - 2), 30) if attempt else _PAUSE)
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
