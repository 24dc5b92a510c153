"""The street map, against tiles that the test itself serves on loopback."""

import io
import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import serve, settle
from tests.browser.own_network import open_files, press

LONGITUDE, LATITUDE = 10.75, 59.91
MODEL = f"""[JUNCTIONS]
A 10 5
B 12 5
[RESERVOIRS]
R 60
[PIPES]
1 R A 560 150 120
2 A B 560 100 120
[OPTIONS]
Units LPS
[COORDINATES]
R {LONGITUDE} {LATITUDE}
A {LONGITUDE + 0.01} {LATITUDE}
B {LONGITUDE + 0.01} {LATITUDE + 0.005}
""".encode()


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if self.path.startswith("/gone"):
            self.close_connection = True
            return
        Image.new("RGB", (256, 256), "#203020").save(picture := io.BytesIO(), "PNG")
        self.send_response(200)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(picture.getvalue())

    def log_message(self, *_):
        pass


@pytest.fixture
def tiles():
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


def wait_for(page, condition):
    for _ in range(120):
        if condition():
            return
        page.wait_for_timeout(500)
    raise AssertionError("It never happened.")


@pytest.mark.slow
def test_streets_are_off_until_asked_for_and_fail_softly(page, tiles, tmp_path):
    def pixels():
        shot = page.get_by_test_id("stDeckGlJsonChart").screenshot()
        return np.array(Image.open(io.BytesIO(shot)).convert("RGB"), dtype=int)

    own = {"WDN_TILES": tiles.url + "/{z}/{x}/{y}.png", "WDN_TILES_CREDIT": "© <Test> tiles"}
    with serve(tmp_path, own) as server:
        open_files(page, server, ("oslo.inp", MODEL))
        expect(page.get_by_text("Street map")).to_have_count(0)
        press(page, "Use longitude and latitude")
        switch = page.get_by_text("Street map", exact=True)
        expect(switch).to_be_visible()
        assert tiles.asked == []

        switch.click()
        expect(page.get_by_text("Street map: © <Test> tiles")).to_be_visible()
        wait_for(page, lambda: np.median(pixels()) < 150)
        zoom = int(tiles.asked[0].split("/")[1])
        x = (LONGITUDE + 180) / 360 * 2**zoom
        y = (1 - math.asinh(math.tan(math.radians(LATITUDE))) / math.pi) / 2 * 2**zoom
        assert f"/{zoom}/{int(x)}/{int(y)}.png" in tiles.asked

        press(page, "Tiles")
        page.get_by_label("Address of the tiles").fill(tiles.url + "/gone/{z}/{x}/{y}.png")
        press(page, "Use these tiles")
        page.keyboard.press("Escape")
        settle(page)
        wait_for(page, lambda: tiles.asked[-1].startswith("/gone") and np.median(pixels()) > 200)
        colourful = np.ptp(pixels(), axis=2) > 60
        assert colourful.sum() > 1000, "the pipes are still drawn"
