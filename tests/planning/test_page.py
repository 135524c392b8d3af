"""The page, in a real browser."""

import os
import shutil

import pytest

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS
from jsagv_env import load_instance
from jsagv_env.drawing import save_gantt
from jsagv_env.formats.moments import shown_moment

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "</script><b>{{style}}"
pytestmark = pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="there is no Chromium")


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    assert BROWSER, "CI needs Chromium on its PATH"
    faults, requests = [], []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=BROWSER).new_page(viewport={"width": 1366, "height": 768})
        page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: requests.append(request.url))
        yield page
    assert faults == []
    assert [url.partition(":")[0] for url in requests if not url.startswith("data:")] == ["file"]


def picture(page, canvas):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(f"$('{canvas}').toDataURL()")


def test_zoom_choose_play_and_sort(page, tmp_path):
    ends = {"source": "Goods In", "sink": "Goods Out"}
    shop = load_instance(SAMPLES / "works.xlsx", layout=SAMPLES / "works.lif.json", **ends, **WORKS_OPTIONS)
    shop = shop.replace(name=HOSTILE, jobs=[shop.jobs[0]._replace(name=HOSTILE), *shop.jobs[1:]])
    schedule = jsagv.solve(shop).schedule
    save_gantt(shop, schedule, tmp_path / "plan.html")
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text("h1") == HOSTILE
    assert HOSTILE in page.inner_text("#orders")
    for time in (-30, 0, 119, 120, 121, 600, 2520):
        assert page.evaluate(f"[shownTime({time}), shownTime({time}, true)]") == [
            shown_moment(shop, time, e) for e in (False, True)
        ]

    op, box = next(op for op in schedule.operations if op.job == 0), page.locator("#chart").bounding_box()
    x, y = page.evaluate(f"[chart.x({op.start + 1}), chart.y({shop.machines.index(op.machine)})]")
    whole = picture(page, "chart")
    page.mouse.move(box["x"] + x, box["y"] + y)
    assert f"{HOSTILE}: operation on {op.machine}" in page.inner_text("#tip")
    assert page.locator("b").count() == 0
    page.mouse.click(box["x"] + x, box["y"] + y)
    assert HOSTILE in page.inner_text("#orders .chosen")
    assert picture(page, "chart") != whole
    page.select_option("#order", "")
    page.mouse.wheel(0, -300)
    page.wait_for_function(f"() => chart.right - chart.left < {schedule.makespan * 0.6}")
    page.click("#zoom-all")
    assert picture(page, "chart") == whole

    at_rest = picture(page, "floor")
    page.click("#play")
    page.wait_for_function("() => state.time > 5")
    page.click("#play")
    paused_at = page.inner_text("#clock")
    assert picture(page, "floor") != at_rest
    assert page.inner_text("#clock") == paused_at
    on_a_track = """() => [...Array(200).keys()].every((n) => {
        const [x, y] = floor.agvAt(0, (n / 200) * span).spot, from = (point) => Math.hypot(x - point[0], y - point[1]);
        return plan.floor.links.map((link) => link.map((point) => floor.points[point]))
            .some(([a, b]) => from(a) + from(b) < Math.hypot(a[0] - b[0], a[1] - b[1]) + 1e-6);
    })"""
    assert page.evaluate(on_a_track)

    page.click("#orders th >> text=Order")
    assert page.locator("#orders td:first-child").all_inner_texts()[1:] == sorted(job.name for job in shop.jobs[1:])
    for size in (1, 900):  # as in a frame that is folded away and opened again
        page.set_viewport_size({"width": size, "height": size})
        picture(page, "floor")
