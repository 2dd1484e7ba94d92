from pathlib import Path

import pytest

from tests.helpers import write
from tests.report.pages import click_timeline, marked_on, stops_on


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
