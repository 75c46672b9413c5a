"""A reader of the dashboard, without a browser: the requests that one makes, over real HTTP."""

import gzip
import http.client
import json
import time
from typing import Any, NamedTuple
from urllib.parse import urlsplit


class Answer(NamedTuple):
    seconds: float
    status: int
    sent: int  # Bytes, as they travelled.
    text: str


class Reader:
    def __init__(self, address: str) -> None:
        self._connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=120)

    def ask(self, route: str, data: Any = None) -> Answer:
        headers = {"Accept-Encoding": "gzip", "Content-Type": "application/json"}
        body, start = None if data is None else json.dumps(data).encode(), time.perf_counter()
        self._connection.request("POST" if body else "GET", route, body, headers)
        response = self._connection.getresponse()
        content = response.read()
        seconds = time.perf_counter() - start
        text = gzip.decompress(content) if response.getheader("Content-Encoding") else content
        return Answer(seconds, response.status, len(content), text.decode(errors="replace"))

    def _callback(self, output: str, inputs: dict[str, Any], state: dict[str, Any]) -> Answer:
        def listed(values: dict[str, Any]) -> list[dict[str, Any]]:
            names = ("id", "property")
            return [dict(zip(names, k.split("."), strict=True), value=v) for k, v in values.items()]

        call = {"output": output, "outputs": listed({output: None})[0], "changedPropIds": []}
        return self.ask(
            "/_dash-update-component", call | {"inputs": listed(inputs), "state": listed(state)}
        )

    def page(self, address: str) -> Answer:
        path, _, query = address.partition("?")
        inputs = {"address.pathname": path, "address.search": f"?{query}", "redraw.data": None}
        return self._callback("page.children", inputs, {})

    def empty_callback(self) -> Answer:
        """The poll of a job that does not exist, which does no work and returns nothing."""
        watched = {"job-watched.data": {"job": "", "lang": "en", "milestone": "gone"}}
        return self._callback("job-report.children", {"job-clock.n_intervals": 1}, watched)
