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
        self._page = HOME
        self._intervals: dict[str, float] = {}
        self.fragment_of: dict[str, str] = {}
        """The fragment that holds each chart, by the chart's id."""

    @property
    def refreshing(self) -> bool:
        """Whether a part of the page has asked to be run again and again."""
        return bool(self._intervals)

    def open(
        self, page: str, widget: Mapping[str, Any] | None = None, fragment: str = ""
    ) -> list[Element]:
        """Run a page, or one fragment of it, with a widget's new state. Returns what was sent."""
        self._page, request = page, BackMsg()
        request.rerun_script.page_name = "" if page == HOME else page
        request.rerun_script.fragment_id = fragment
        if widget:
            request.rerun_script.widget_states.widgets.add(**widget)
        self._socket.send(request.SerializeToString())
        return self._read()

    def refresh(self) -> list[Element]:
        """Wait as long as the page asked, and run its refreshing part."""
        fragment, interval = next(iter(self._intervals.items()))
        time.sleep(interval)
        return self.open(self._page, fragment=fragment)

    def _read(self) -> list[Element]:
        elements = []
        while True:
            reply = ForwardMsg.FromString(self._socket.recv(PATIENCE, decode=False))
            if reply.HasField("new_session") and not reply.new_session.fragment_ids_this_run:
                self._intervals = {}
            if reply.HasField("auto_rerun"):
                self._intervals[reply.auto_rerun.fragment_id] = reply.auto_rerun.interval
            if reply.delta.HasField("new_element"):
                elements.append(reply.delta.new_element)
                self.fragment_of[elements[-1].vega_lite_chart.id] = reply.delta.fragment_id
            if reply.HasField("page_not_found"):
                raise LookupError(f"There is no page {reply.page_not_found.page_name}.")
            finished = reply.HasField("script_finished")
            if finished and reply.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                return elements


@contextmanager
def connected(url: str) -> Iterator[Client]:
    address = url.replace("http", "ws", 1) + "/_stcore/stream"
    with connect(address, max_size=None, proxy=None) as socket:
        yield Client(socket)
