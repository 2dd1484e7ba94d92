import io
import re
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import numpy as np
import pytest
from PIL import Image

from mlrun.model.globe import projected
from mlrun.model.result import Way
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Travel
from tests.helpers import write
from tests.report.pages import small_day


@pytest.mark.parametrize("centre", [(52, 13), (-17, 180), (89.5, 0)])
def test_maps_are_to_scale(centre):
    degrees = centre + np.random.default_rng(0).uniform(-0.4, 0.4, (20, 2))
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    true = Travel(Metric.SPHERE, np.radians(degrees), scale=EARTH_RADIUS_KM).dense()
    np.testing.assert_allclose(Travel(Metric.EUCLIDEAN, projected(degrees)).dense(), true, rtol=1e-3)


def test_routes_follow_the_roads_with_their_credit(opened, amend):
    bend = (52.005, 13.00123)
    amend(lambda _: {"ways": [Way([1.0], [[(52.0, 13.0), bend, (52.0, 13.01)]])]})
    write("stops.csv", "id,lat,lon\nd,52,13\na,52,13.01\n")
    _, page = opened("task=evaluate", "instance=stops.csv", "solution=" + write("plan.txt", "a"))
    drawn = page.evaluate("map.places.latLng(map.places.between(0, 1, plan.onRoads)[2])")
    assert (drawn["lat"], drawn["lng"]) == pytest.approx(bend, abs=1e-6)
    assert page.inner_text(".leaflet-control-attribution") == "© OpenStreetMap contributors"


@pytest.fixture
def tile_server():
    """Its origin, and the paths that it was asked for. It has tiles under /tiles."""
    asked, picture = [], io.BytesIO()
    Image.new("RGB", (256, 256), "green").save(picture, "PNG")

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            if not self.path.startswith("/tiles/"):
                return self.send_error(404)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(picture.getvalue())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", asked
        server.shutdown()


def test_tiles_come_only_after_the_button(opened, tile_server):
    origin, asked = tile_server
    _, page = opened(*small_day(), f"tiles={origin}/tiles/{{z}}/{{x}}/{{y}}.png", allowed=[origin])
    page.click("#stops td.stop")
    page.click(".leaflet-control-zoom-in")
    page.wait_for_load_state("networkidle")
    assert not asked and "OpenStreetMap" not in page.inner_text("#map")
    assert page.get_attribute("meta[http-equiv=Content-Security-Policy]", "content").endswith(f"; img-src {origin}")
    page.click("#tiles")
    page.wait_for_selector(".leaflet-tile-loaded")
    assert asked and all(re.fullmatch(r"/tiles/\d+/\d+/\d+\.png", path) for path in asked)
    assert "© OpenStreetMap contributors" in page.inner_text("#map") and not page.is_visible("#tiles-hint")


def test_tiles_that_fail_get_a_hint(opened, tile_server):
    origin, _ = tile_server
    _, page = opened(*small_day(), f"tiles={origin}/none/{{z}}/{{x}}/{{y}}.png", allowed=[origin])
    page.click("#tiles")
    assert origin in page.wait_for_selector("#tiles-hint").inner_text()


@pytest.mark.parametrize(
    "start",
    ["javascript:a", "http://{s}.localhost", "http://me:secret@localhost", "http://a; img-src *", "http://a/{k}"],
)
def test_a_bad_tile_address_is_refused(command, start):
    run = command(f"tiles={start}/{{z}}/{{x}}/{{y}}.png")
    assert run.code == 2 and "tiles is not valid" in run.err and "secret" not in run.err
