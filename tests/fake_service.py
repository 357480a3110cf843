"""A Web Data Service on loopback, which answers in the form of the recorded replies."""

import json
import random
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from fairshelf._agency import members
from helpers import bundled


def cube(role):
    dimensions = [
        {
            "dimensionPositionId": place,
            "member": [{"memberId": i, "memberNameEn": n} for n, i in members.ids(role, name).items()],
        }
        for place, name in enumerate(members.DIMENSIONS[role], 1)
    ]
    found = {"productId": str(members.TABLES[role]), "releaseTime": "2026-06-03T08:30", "dimension": dimensions[::-1]}
    return [{"status": "SUCCESS", "object": found}]


def coordinate(*ids):
    return ".".join(map(str, [*ids, *[0] * (10 - len(ids))]))


class FakeService(ThreadingHTTPServer):
    """Serves the bundled figures. `mishaps` replace whole replies, and `failures` those of one series."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/rest/"
        self.cubes = {table: cube(role) for role, table in members.TABLES.items()}
        self.point = {"refPer2": "", "statusCode": 0, "securityLevelCode": 0, "releaseTime": "2026-06-03T08:30"}
        self.series = {
            (18100245, coordinate(11, members.ids("prices", "product")[name])): dict(
                zip(rows["period"], rows["price"], strict=True)
            )
            for name, rows in bundled("prices").groupby("product")
        }
        self.series[18100004, coordinate(2, 3)] = bundled("cpi").set_index("period")["cpi"].to_dict()
        self.series[20100056, coordinate(1, 1, 1, 2)] = (
            bundled("sales").set_index("period")["sales"] // 1000
        ).to_dict()
        self.mishaps, self.failures, self.requests = {}, {}, []
        threading.Thread(target=self.serve_forever, kwargs={"poll_interval": 0.02}, daemon=True).start()

    def answer(self, method, body):
        if method == "getCubeMetadata":
            return 200, self.cubes[body[0]["productId"]]
        if len(body) > 300:
            return 416, "too many"
        items = [self._item(**asked) for asked in body]
        random.Random(0).shuffle(items)
        return 200, items

    def _item(self, productId, coordinate, latestN):
        if codes := self.failures.get((productId, coordinate)):
            failed = {
                "responseStatusCode": codes.pop(),
                "productId": 0,
                "coordinate": ".........",
                "vectorDataPoint": [],
            }
            return {"status": "FAILED", "object": failed}
        values = self.series.get((productId, coordinate))
        if values is None:
            return {"status": "SUCCESS", "object": {"coordinate": "", "vectorId": 0, "vectorDataPoint": []}}
        scale = {"scalarFactorCode": 3 * (productId == 20100056)}
        points = [
            self.point | scale | {"refPer": f"{month}-01"} | (value if isinstance(value, dict) else {"value": value})
            for month, value in sorted(values.items())[-latestN:]
        ]
        return {
            "status": "SUCCESS",
            "object": {"coordinate": coordinate, "vectorDataPoint": [{"refPer": "", "value": None}, *points]},
        }


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        service = self.server
        service.requests.append((self.headers["User-Agent"], body))
        mishap = service.mishaps.get(len(service.requests))
        if callable(mishap):
            return mishap()
        status, reply = mishap or service.answer(self.path.rsplit("/", 1)[1], body)
        content = (reply if isinstance(reply, str) else json.dumps(reply)).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass
