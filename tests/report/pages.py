import re

from tests.helpers import write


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
