from pathlib import Path

import numpy as np
import pytest

from mlrun.model.globe import projected
from mlrun.model.travel import EARTH_RADIUS_KM, Metric, Travel
from tests.helpers import write


@pytest.fixture
def opened(command, browser):
    """Solves, and opens the page. It must raise no error and ask for nothing."""
    troubles = []

    def open_page(*words):
        result = command(*words, "report=true", "output=run").result
        page = browser.new_page(viewport={"width": 1280, "height": 900})
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", lambda request: request.url.endswith("report.html") or troubles.append(request.url))
        page.goto(Path("run/report.html").absolute().as_uri())
        page.evaluate("new Promise(requestAnimationFrame)")
        return result, page

    yield open_page
    assert not troubles


def stops_on(page):
    return page.locator("td.stop").all_inner_texts()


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
    assert page.locator("tbody tr").first.inner_text().split() == ["1", "a", "1", "2"]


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
    assert Path("run/report.html").stat().st_size < 1e6


@pytest.mark.parametrize("centre", [(52, 13), (-17, 180), (89.5, 0)])
def test_maps_are_to_scale(centre):
    degrees = centre + np.random.default_rng(0).uniform(-0.4, 0.4, (20, 2))
    degrees[:, 1] = (degrees[:, 1] + 180) % 360 - 180
    true = Travel(Metric.SPHERE, np.radians(degrees), scale=EARTH_RADIUS_KM).dense()
    np.testing.assert_allclose(Travel(Metric.EUCLIDEAN, projected(degrees)).dense(), true, rtol=1e-3)


def test_a_day_shows_its_vehicles_times_and_reasons_as_text(opened):
    write("stops.csv", "id,lat,lon,window,skills\nd,52,13,,\na,52,13.01,09:00-10:00,\n<i>b,52.1,13,,<u>gas\n")
    write("vans.csv", "id,shift_start\n<b>Ann,08:00\n")
    _, page = opened("instance=stops.csv", "input.vehicles=vans.csv", "termination.iterations=2")
    assert page.is_visible("#incomplete") and page.inner_text("#value-cost") == "0"
    assert page.inner_text("#stops tbody tr").split() == ["<b>Ann", "1", "a", "08:01", "09:00", "09:00", "0"]
    vehicles, left_out = page.locator(".listing tbody").all_inner_texts()
    assert vehicles.split()[:4] == ["<b>Ann", "1", "d", "08:59"]
    assert left_out.split("\t") == ["<i>b", "yes", "No vehicle has the skill <u>gas."]
