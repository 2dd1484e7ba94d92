import pytest

from tests.helpers import write
from tests.report.pages import click_timeline, marked_on, printed_pages, small_day


def test_a_day_leads_with_waits_and_with_who_is_late_or_left_out(opened):
    _, page = opened(*small_day())
    figures = dict(zip(*(page.locator(f"#figures {tag}").all_inner_texts() for tag in ("dt", "dd:not(.listed)"))))
    assert list(figures)[:2] == ["Average wait", "Longest wait"] and figures["Driving"].endswith(" km")
    assert page.is_visible("#incomplete") and (figures["Late"], figures["Left out"]) == ("1", "1")
    left_out, late = page.locator("#attention tbody").all_inner_texts()
    assert left_out.split("\t") == ["<i>b", "yes", "No vehicle has the skill <u>gas."]
    assert late.split("\t")[:3] == ["=1+1", "<script>Ann", "09:05"]
    assert page.inner_text("#stops tbody tr").startswith("<script>Ann\t1\ta\t+49 30 1\t09:00\t09:00-10:00")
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


def test_a_replan_shows_its_changes_and_now(opened, amend):
    changes = {"added": {"fresh": "1"}, "cancelled": ["gone"], "dropped": [], "moved": {}, "retimed": {}}
    amend(lambda plan: {"details": plan.details | {"now": 5.0, "changes": changes}})
    write("stops.csv", "id,lat,lon,window\nd,52,13,\na,52,13.01,08:00-10:00\nfresh,52,13.03,11:00-12:00\n")
    _, page = opened("task=evaluate", "instance=stops.csv", "solution=a,fresh")
    assert page.inner_text("#attention tbody").split() == ["fresh", "added", "to", "1", "gone", "cancelled"]
    assert printed_pages(page) == 1 and "planned again at 08:05" in page.text_content("article")
