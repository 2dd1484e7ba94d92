import io
import re
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import numpy as np
import pytest
from PIL import Image

from mlrun.model.globe import projected
from mlrun.model.result import Way
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Travel
from mlrun.report import page as report_page
from tests.helpers import write


@pytest.fixture
def opened(command, browser):
    """Solves, and opens the page. It must raise no error, and ask for nothing but what is `allowed`."""
    troubles = []

    def open_page(*words, allowed=(), width=1280):
        run = command(*words, "report=true", "output=run")
        assert run.result, run.err
        page = browser.new_page(viewport={"width": width, "height": 900})
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", lambda request: request.url.startswith(("file:", *allowed)) or troubles.append(request.url))
        page.goto(Path("run/report.html").absolute().as_uri())
        page.evaluate("new Promise(requestAnimationFrame)")
        return run.result, page

    yield open_page
    assert not troubles


def stops_on(page):
    return page.locator("td.stop").all_inner_texts()


def marked_on(page):
    """On the map, and in the list."""
    return page.get_attribute(".ring", "data-stop"), page.inner_text("#stops .marked .stop")


def click_timeline(page, row, time):
    x, y = page.evaluate(f"[timeline.x({time}), timeline.y(plan.trips[{row}]) + 7]")
    page.click("#timeline canvas", position={"x": x, "y": y})


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


def small_day():
    """Ann is late at b and has a break, and nobody can serve the last stop."""
    write(
        "stops.csv",
        "id,lat,lon,service,window,due,skills,demand,phone,note\n"
        "d,52,13,,,,,,,\n"
        "a,52,13.01,10,09:00-10:00,,,2,+49 30 1,<script>alert(1)</script>\n"
        "=1+1,52.02,13.03,10,,09:05,,1,,=1+1\n"
        "<img src=x onerror=alert(1)>,51.98,12.98,10,,,,1,,\n"
        "<i>b,52.1,13,,,,<u>gas,,,\n",
    )
    write(
        "vans.csv",
        "id,shift,capacity,break,break_window\n<script>Ann,08:00-16:00,5,30,09:05-09:20\n=2+2,08:00-16:00,5,,\n",
    )
    write("routes.csv", "solution,vehicle,position,id\n0,0,1,a\n0,0,2,=1+1\n0,1,1,<img src=x onerror=alert(1)>\n")
    return "task=evaluate", "instance=stops.csv", "input.vehicles=vans.csv", "solution=routes.csv"


def test_a_click_on_the_front_shows_that_points_routes(opened):
    result, page = opened("problem=mldp", "termination.iterations=30")
    for number in (0, len(result["solutions"]) - 1):
        x, y = page.evaluate(f"frontSpots[{number}]")
        page.click("#front", position={"x": x, "y": y})
        solution = result["solutions"][number]
        assert stops_on(page) == solution["routes"][0]
        assert float(page.inner_text("#value-latency")) == pytest.approx(solution["objectives"]["latency"], abs=0.006)
    page.keyboard.press("ArrowLeft")
    assert stops_on(page) == result["solutions"][-2]["routes"][0]


def test_names_stay_text(opened):
    names = ["<script>", "</script><script>alert(1)</script>", "<img src=x onerror=alert(1)>", "{{ 7*7 }} &amp;"]
    rows = "".join(f"{name},{number},1,\n" for number, name in enumerate(names, 1))
    _, page = opened(
        f"instance={write('<b>.csv', f'id,x,y,<i>{chr(10)}d,0,0,{chr(10)}{rows}')}",
        "algo=ga",
        "termination.iterations=9",
    )
    assert stops_on(page) == names
    assert page.inner_text("h1").startswith("<b>")
    assert "<i>" in page.inner_text("main")
    page.fill("#search", "IMG")
    assert stops_on(page) == [names[2]]


def test_loads_and_no_coordinates(opened):
    write("stops.csv", "id,demand\nd,0\na,2\nb,-2\n")
    write("times.csv", "0,1,2\n1,0,1\n2,1,0\n")
    _, page = opened(
        "problem=mlpdp", "algo=ga", "instance=stops.csv", "input.matrix=times.csv", "termination.iterations=2"
    )
    assert page.is_visible("#load path >> nth=-1")
    assert "no coordinates" in page.inner_text("#map-hint")
    assert page.locator("#stops tbody tr").first.inner_text().split() == ["1", "a", "1", "2"]


def test_a_run_without_a_solution_says_why(opened):
    result, page = opened("problem=mlpdp", "algo=ga", "problem.capacity=0.5")
    assert result["reason"] in page.inner_text("header")


def test_ten_thousand_stops_come_a_screenful_at_a_time(opened, command):
    command("task=generate", "task.customers=10000", "output=many.csv")
    _, page = opened(
        "task=evaluate", "instance=many.csv", "solution=" + write("ids.txt", " ".join(map(str, range(1, 10001))))
    )
    assert len(stops_on(page)) < 1000
    page.fill("#search", "9999")
    assert stops_on(page) == ["9999"]
    click_timeline(page, 0, page.evaluate("plan.visitOf.get(9000).begin"))
    assert marked_on(page)[0] == marked_on(page)[1] != "9999" and len(stops_on(page)) < 1000
    assert Path("run/report.html").stat().st_size < 1e6


@pytest.mark.parametrize("centre", [(52, 13), (-17, 180), (89.5, 0)])
def test_maps_are_to_scale(centre):
    degrees = centre + np.random.default_rng(0).uniform(-0.4, 0.4, (20, 2))
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    true = Travel(Metric.SPHERE, np.radians(degrees), scale=EARTH_RADIUS_KM).dense()
    np.testing.assert_allclose(Travel(Metric.EUCLIDEAN, projected(degrees)).dense(), true, rtol=1e-3)


def test_a_day_leads_with_waits_and_with_who_is_late_or_left_out(opened):
    _, page = opened(*small_day())
    figures = dict(zip(*(page.locator(f"#figures {tag}").all_inner_texts() for tag in ("dt", "dd:not(.listed)"))))
    assert list(figures)[:2] == ["Average wait", "Longest wait"] and figures["Driving"].endswith(" km")
    assert page.is_visible("#incomplete") and (figures["Late"], figures["Left out"]) == ("1", "1")
    left_out, late = page.locator("#attention tbody").all_inner_texts()
    assert left_out.split("\t") == ["<i>b", "yes", "No vehicle has the skill <u>gas."]
    assert late.split("\t")[:3] == ["=1+1", "<script>Ann", "09:05"]
    assert page.inner_text("#stops tbody tr").split()[:5] == ["<script>Ann", "1", "a", "09:00", "09:00-10:00"]
    assert page.inner_text("#legend").split() == ["driving", "idling", "service", "break", "window", "late"]
    page.click("#attention tbody tr")
    assert "skill <u>gas" in page.inner_text(".leaflet-popup")


@pytest.mark.parametrize("width", [1280, 360])
def test_the_timeline_the_map_and_the_list_mark_the_same_stop(opened, width):
    result, page = opened(*small_day(), width=width)
    plan = result["least_violating"]
    for row, (route, vehicle) in enumerate(zip(plan["routes"], plan["vehicles"])):
        for stop, begin in zip(route, vehicle["begins"]):
            click_timeline(page, row, begin + 5)
            assert marked_on(page) == (stop, stop) and page.inner_text(".leaflet-popup b") == stop
    page.click("#stops td.stop")
    assert marked_on(page) == ("a", "a") and page.evaluate("timeline.marked.stop") == 1
    assert "note: <script>alert(1)</script>" in page.inner_text(".leaflet-popup")
    assert page.get_attribute(".leaflet-popup-content a", "href").endswith("destination=52.000000%2C13.010000")
    page.click(".leaflet-popup-close-button")
    page.wait_for_selector(".leaflet-popup", state="detached")
    page.click("#fit")
    page.click("#map", position=page.evaluate("({...map.leaflet.latLngToContainerPoint([52.02, 13.03])})"))
    assert marked_on(page) == ("=1+1", "=1+1") and page.evaluate("timeline.marked.stop") == 2
    assert page.evaluate("document.documentElement.scrollWidth") == width


def test_printing_gives_each_driver_a_sheet(opened):
    _, page = opened(*small_day())
    assert printed_pages(page) == 2
    page.emulate_media(media="print")
    ann, other = page.locator("article").all_inner_texts()
    assert ann.startswith("<script>Ann") and other.startswith("=2+2") and "INCOMPLETE" in ann and "INCOMPLETE" in other
    for text in ("09:00-10:00", "+49 30 1", "<script>alert(1)</script>", "\t=1+1\n", "Break", "Deliver 2"):
        assert text in ann and text not in other
    page.emulate_media(media="null")
    page.select_option("#vehicle", label="=2+2")
    assert printed_pages(page) == 1 and page.text_content("article h1") == "=2+2"


def test_a_day_on_which_nobody_can_be_served(opened):
    _, page = opened("instance=" + write("stops.csv", "id,x,y,latest\nd,0,0,\na,10,0,1\n"), "termination.iterations=1")
    assert "cannot be reached before 10" in page.inner_text("#attention")
    assert not page.is_visible("#print") and not page.is_visible("#timeline")


def test_the_last_of_500_vehicles_comes_into_sight(opened):
    write("stops.csv", "id,x,y\n" + "".join(f"s{stop},{stop % 70},{stop // 70}\n" for stop in range(5001)))
    routes = (" ".join(f"s{10 * van + place}" for place in range(1, 11)) for van in range(500))
    write("plan.txt", "\n".join(routes))
    _, page = opened(
        "task=evaluate", "problem=fleet", "problem.vehicles=500", "instance=stops.csv", "solution=plan.txt"
    )
    page.fill("#search", "s4995")
    page.click("#stops td.stop")
    click_timeline(page, 499, page.evaluate("plan.visitOf.get(4991).begin - 1e-6"))
    assert marked_on(page) == ("s4991", "s4991") and "Vehicle 500" in page.inner_text("#marked")


def test_plain_vehicles_count_from_one(opened):
    write("stops.csv", "id,x,y\nd,0,0\na,1,0\nb,0,1\n")
    plan = write("plan.txt", "a d b")
    _, page = opened("task=evaluate", "problem=fleet", "problem.vehicles=2", "instance=stops.csv", f"solution={plan}")
    assert page.inner_text("td.vehicle") == "1"
    assert page.locator("#vehicle option").all_inner_texts()[:2] == ["All vehicles", "Vehicle 1"]


def test_a_replan_shows_its_changes_and_now(opened, command):
    header = "id,lat,lon,service,window\nd,52,13,,\na,52,13.01,10,08:00-10:00\n"
    write("old.csv", header + "gone,52,13.02,10,11:00-12:00\n")
    write("new.csv", header + "fresh,52,13.03,10,11:00-12:00\n")
    command("task=evaluate", "instance=old.csv", "solution=" + write("plan.txt", "a gone"), "output=first")
    _, page = opened("instance=new.csv", "initial=first", "now=08:05", "termination.iterations=1")
    assert page.inner_text("#attention tbody").split() == ["fresh", "added", "to", "1", "gone", "cancelled"]
    assert printed_pages(page) == 1 and "planned again at 08:05" in page.text_content("article")


def test_routes_follow_the_roads_with_their_credit(opened, monkeypatch):
    write_page, bend = report_page.write_page, (52.005, 13.00123)

    def with_roads(folder, instance, settings, result):
        ways = [Way([1.0], [[(52.0, 13.0), bend, (52.0, 13.01)]])]
        write_page(folder, instance, settings, replace(result, solutions=[replace(result.solutions[0], ways=ways)]))

    monkeypatch.setattr(report_page, "write_page", with_roads)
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
