"""`fairshelf refresh`, against a local server."""

import json
import shutil
import threading
from pathlib import Path

import pytest
import yaml

from fairshelf._agency import snapshots, wds
from fairshelf._agency.overlay import read_files, read_indexes
from fairshelf._agency.refresh import refresh
from fairshelf._agency.snapshots import sources
from fairshelf._errors import InputError
from fairshelf._settings.data import Data
from fairshelf._settings.root import Settings
from fake_service import FakeService, coordinate
from helpers import EGGS, ROOT, fairshelf, sample, snakemake

EGG_PRICES, FOOD, SALES = (
    (18100245, coordinate(11, 20)),
    (18100004, coordinate(2, 3)),
    (20100056, coordinate(1, 1, 1, 2)),
)


@pytest.fixture
def service(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    service = FakeService()
    service.pauses = []
    monkeypatch.setattr(wds.time, "sleep", service.pauses.append)
    yield service
    service.shutdown()
    service.server_close()


def refreshed(service, timeout=20, **config):
    return "\n".join(refresh(Settings.model_validate({"refresh": {"url": service.url, "timeout": timeout}} | config)))


def in_use(role, **data):
    data = Data(**data)
    return read_files(sources(data, role, snapshots.chosen(data)), role, data).table


def add_month(service, month="2026-05"):
    for values in service.series.values():
        values[month] = values["2026-04"]


def test_new_months_and_revisions_are_printed_stored_and_used(service):
    add_month(service)
    service.series[SALES]["2024-01"] = "70000000"
    account = refreshed(service)
    assert account.count("new months: 2026-05") == 3
    assert "Canada, 2024-01: " in account and "-> 70000000000" in account
    assert account.count("revised values: 0") == 2
    assert in_use("sales").set_index("period")["sales"][["2024-01", "2026-05"]].tolist() == [7e10, 73018478000]
    manifest = json.loads(next(Path("snapshots").glob("0001-*/manifest.json")).read_text())
    assert (manifest["format"], manifest["tables"]["cpi"]["release_time"]) == (1, "2026-06-03T08:30")
    assert {agent for agent, _ in service.requests} == {"fairshelf/0.1.0"}
    assert min(service.pauses) >= 1 / 25


def test_a_revision_with_the_same_end_date_makes_a_snapshot_and_the_old_one_can_be_pinned(service):
    refreshed(service)
    assert "Nothing has changed" in refreshed(service)
    old = service.series[FOOD]["2020-01"]
    service.series[FOOD]["2020-01"] = 150.0
    assert f"Canada, 2020-01: {old} -> 150" in refreshed(service)
    first, _ = snapshots.names(Path("snapshots"))
    assert [in_use("cpi", **pin).set_index("period")["cpi"]["2020-01"] for pin in ({}, {"snapshot": first})] == [
        150,
        old,
    ]
    with pytest.raises(InputError, match="no snapshot 'other'"):
        in_use("cpi", snapshot="other")


def test_a_snapshot_that_was_edited_is_refused(service):
    refreshed(service)
    file = next(Path("snapshots").glob("*/cpi.csv"))
    file.chmod(0o644)
    file.write_text(file.read_text().replace("141.5", "141.6"))
    with pytest.raises(InputError, match="has changed since it was stored"):
        in_use("cpi")


def test_confidential_unreliable_and_null_values_are_missing(service):
    service.series[SALES] |= {
        "2026-05": {"value": 5, "securityLevelCode": 1},
        "2026-06": None,
        "2026-07": {"value": 0, "statusCode": 1},
        "2026-08": {"value": 5, "statusCode": 8},
    }
    refreshed(service)
    assert in_use("sales")["period"].max() == "2026-04"


def test_the_catalogue_is_fetched_300_series_at_a_time_and_a_smaller_study_keeps_it(service):
    service.series[18100245, coordinate(6, 110)] = {"2020-01": 9.5}
    assert "new series: 1" in refreshed(service, regions="all", products="all")
    assert max(len(body) for _, body in service.requests) == 300
    add = service.series[18100245, coordinate(6, 110)]["2020-02"] = 9.6
    refreshed(service, products=["Oeufs, 1 douzaine"])
    assert in_use("prices").query("region == 'Ontario'")["price"].tolist() == [9.5, add]


def test_passing_faults_are_retried(service):
    service.mishaps = {1: (503, ""), 2: (200, "<html>"), 3: lambda: None, 5: (429, "")}
    assert "Stored" in refreshed(service)


MISHAPS = {
    "closed at night": ({4: (409, "")}, "midnight to 08:30"),
    "empty list": ({4: (200, [])}, "empty list"),
    "challenge": ({3: (403, "<html>Are you human?</html>")}, r"HTTP 403.* by hand from \S+pid=2010005601"),
    "failure under 200": ({6: (200, [{"status": "FAILED", "object": "It broke"}])}, "It broke"),
    "no metadata": ({5: (200, [{"status": "FAILED", "object": "No such cube"}])}, "No such cube"),
    "empty success": (
        {6: (200, [{"status": "SUCCESS", "object": {"coordinate": "", "vectorDataPoint": []}}])},
        "sent no cpi",
    ),
    "unknown form": ({5: (200, [{"status": "SUCCESS", "object": {"dimension": [{}]}}])}, "unknown form"),
    "always down": (dict.fromkeys(range(6, 99), (500, "")), "after 4 tries, it answered HTTP 500"),
    "too slow": (
        dict.fromkeys(range(1, 99), lambda: threading.Event().wait(0.5)),
        "after 4 tries, no reply came .ReadTimeout",
    ),
}


@pytest.mark.parametrize("case", MISHAPS)
def test_a_failed_refresh_says_why_and_leaves_the_last_good_data(service, case):
    refreshed(service)
    before = {file: file.read_bytes() for file in Path("snapshots").rglob("*") if file.is_file()}
    add_month(service)
    service.requests, (service.mishaps, cause) = [], MISHAPS[case]
    with pytest.raises(InputError, match=cause):
        refreshed(service, timeout=0.1 if case == "too slow" else 20)
    assert {file: file.read_bytes() for file in Path("snapshots").rglob("*") if file.is_file()} == before


ALL_ITEMS, UNADJUSTED = (18100004, coordinate(2, 2)), (20100056, coordinate(1, 1, 1, 1))


def with_more_series(service):
    for more, like in ((ALL_ITEMS, FOOD), (UNADJUSTED, SALES)):
        service.series[more] = {month: round(0.9 * value) for month, value in service.series[like].items()}


def test_all_items_is_fetched_beside_food_and_the_study_still_gets_food(service):
    with_more_series(service)
    assert "also: All-items" in refreshed(service)
    assert "Nothing has changed" in refreshed(service)
    data = Data(cpi=[])
    indexes = read_indexes(sources(data, "cpi", snapshots.chosen(data)), data).table
    assert indexes.groupby("index")["cpi"].last().to_dict() == {"All-items": 181, "Food": 201.3}
    assert in_use("cpi")["cpi"].iloc[-1] == 201.3
    del service.series[ALL_ITEMS]
    with pytest.raises(InputError, match="sent no cpi for Canada, All-items"):
        refreshed(service)


@pytest.mark.parametrize("code", [3, 6])
def test_a_series_that_fails_for_a_while_is_asked_for_again(service, code):
    with_more_series(service)
    service.failures[SALES] = [code] * 3
    refreshed(service)
    assert set(in_use("sales", sales=[])["series"]) == {"Retail trade [44-45], Total retail sales, Seasonally adjusted"}


@pytest.mark.parametrize("first_refresh", [True, False])
@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (6, "after 4 tries.*being published"),
        (7, "not available"),
        (3, "failed to send.*Seasonally"),
        (None, "failed to"),
    ],
)
def test_adjusted_sales_that_keep_failing_are_never_swapped_for_others(service, code, cause, first_refresh):
    with_more_series(service)
    if not first_refresh:
        refreshed(service)
    add_month(service)
    service.failures[SALES] = [code] * 9
    with pytest.raises(InputError, match=f"{cause}.*Nothing was stored"):
        refreshed(service)
    assert len(snapshots.names(Path("snapshots"))) == (not first_refresh)


def test_sales_that_do_not_exist_give_way_with_a_warning_but_never_over_a_snapshot_of_them(service):
    with_more_series(service)
    service.failures[UNADJUSTED] = [3] * 4
    assert "warning" not in refreshed(service)
    service.failures[SALES] = [2, 2]
    with pytest.raises(InputError, match="sent '.*Unadjusted', where the last snapshot has '.*Seasonally adjusted'"):
        refreshed(service)
    assert "no 'Seasonally adjusted' series of sales, so 'Unadjusted'" in refreshed(service, data={"snapshots": "new"})


def test_an_index_that_leaps_is_not_stored(service):
    service.series[FOOD]["2026-05"] = 19
    with pytest.raises(InputError, match="Nothing was stored.*leaps by -91%"):
        refreshed(service)


def test_a_named_series_that_does_not_come_is_an_error(service):
    del service.series[EGG_PRICES]
    with pytest.raises(InputError, match=f"sent no prices for {EGGS}"):
        refreshed(service)


def test_the_recorded_replies_are_understood(service):
    def recorded(name):
        return json.loads(sample(f"wds/{name}.json").read_text())

    service.cubes[18100004] = recorded("cube_metadata_cpi")
    service.mishaps = {6: (200, recorded("vector_all_items_cpi"))}
    data = {"cpi_index": "Ensemble", "cpi": []}
    assert "release of 2026-01-19T08:30" in refreshed(service, data=data)
    points = recorded("vector_all_items_cpi")[0]["object"]["vectorDataPoint"]
    assert in_use("cpi", **data)["cpi"].tolist() == [point["value"] for point in points if point["refPer"] >= "2017"]
    assert snapshots.chosen(Data()) is None
    service.requests, service.mishaps = [], dict.fromkeys(range(6, 10), (200, recorded("vector_failed")))
    with pytest.raises(InputError, match="failed to send Canada, Food"):
        refreshed(service)


def test_a_snapshot_in_format_1_still_opens(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "tests" / "stored" / "format-1", "snapshots")
    assert in_use("cpi", cpi=[], snapshot="0001-2026-12-21")["cpi"].tolist() == [201.5, 201.3]


@pytest.mark.slow
def test_the_next_run_follows_the_refresh(service, tmp_path):
    add_month(service)
    (tmp_path / "config.yaml").write_text(
        yaml.safe_dump({"refresh": {"url": service.url}, "window": {"end": "latest"}})
    )
    target = "results/tables/monthly_changes.csv"
    assert snakemake(tmp_path, target).table("monthly_changes")["period"].max() == "2026-04"
    done = fairshelf(tmp_path, "refresh")
    assert "new months: 2026-05" in done.stdout and "100%" in done.stderr
    assert snakemake(tmp_path, target).table("monthly_changes")["period"].max() == "2026-05"
