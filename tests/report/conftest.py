from dataclasses import replace
from pathlib import Path

import pytest

from mlrun.report import page as report_page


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


@pytest.fixture
def amend(monkeypatch):
    """Gives the page a plan with other fields than the run's, such as those that need a map or a search."""
    write_page = report_page.write_page

    def set_fields(fields_of):
        def amended(folder, instance, settings, result):
            plan = result.solutions[0]
            write_page(folder, instance, settings, replace(result, solutions=[replace(plan, **fields_of(plan))]))

        monkeypatch.setattr(report_page, "write_page", amended)

    return set_fields
