"""A client that speaks Streamlit's own protocol, as a browser does, but draws nothing."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.Element_pb2 import Element
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.sync.client import ClientConnection, connect

from tests.browser.harness import PATIENCE

HOME = "overview"


class Client:
    def __init__(self, socket: ClientConnection) -> None:
        self._socket = socket
        self._page, self._page_hash = HOME, ""
        self._intervals: dict[str, float] = {}
        self.fragment_of: dict[str, str] = {}
        """The fragment that holds each chart and slider, by its id."""

    def open(
        self, page: str, widget: Mapping[str, Any] | None = None, fragment: str = ""
    ) -> list[Element]:
        """Run a page, or one fragment of it, with a widget's new state. Returns what was sent."""
        self._page, request = page, BackMsg()
        request.rerun_script.page_name = "" if page == HOME else page
        request.rerun_script.fragment_id = fragment
        if fragment:  # or a redraw that it asks for would be of the home page
            request.rerun_script.page_script_hash = self._page_hash
        if widget:
            request.rerun_script.widget_states.widgets.add(**widget)
        self._socket.send(request.SerializeToString())
        return self._read()

    def refresh_until_still(self) -> None:
        """Run each part of the page that asks for it again and again, as often as it asks."""
        deadline = time.monotonic() + 3 * PATIENCE
        while self._intervals:
            if time.monotonic() > deadline:
                raise TimeoutError(f"The page {self._page} goes on refreshing.")
            fragment, interval = next(reversed(self._intervals.items()))
            time.sleep(interval)
            self.open(self._page, fragment=fragment)

    def pick_network(self, name: str) -> list[Element]:
        """On the Optimize page, which starts nothing by itself."""
        page = self.open("optimize")
        picker = next(each.selectbox for each in page if each.selectbox.label == "Network")
        return self.open("optimize", {"id": picker.id, "string_value": name})

    def _read(self) -> list[Element]:
        elements: list[Element] = []
        intervals: dict[str, float] = {}
        while True:
            reply = ForwardMsg.FromString(self._socket.recv(PATIENCE, decode=False))
            if reply.HasField("navigation"):
                self._page_hash = reply.navigation.page_script_hash
            if reply.HasField("auto_rerun"):
                intervals[reply.auto_rerun.fragment_id] = reply.auto_rerun.interval
            for stopped in reply.stop_auto_rerun.fragment_ids:
                self._intervals.pop(stopped, None)
            if reply.delta.HasField("new_element"):
                elements.append(reply.delta.new_element)
                for widget in (elements[-1].vega_lite_chart, elements[-1].slider):
                    self.fragment_of[widget.id] = reply.delta.fragment_id
            if reply.HasField("page_not_found"):
                raise LookupError(f"There is no page {reply.page_not_found.page_name}.")
            if not reply.HasField("script_finished"):
                continue
            if reply.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                elements, intervals = [], {}
                continue
            in_part = reply.script_finished == ForwardMsg.FINISHED_FRAGMENT_RUN_SUCCESSFULLY
            self._intervals = {**self._intervals, **intervals} if in_part else intervals
            return elements


@contextmanager
def connected(url: str) -> Iterator[Client]:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    with connect(address, max_size=None, proxy=None) as socket:
        yield Client(socket)
