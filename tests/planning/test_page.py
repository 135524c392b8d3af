"""The page, in a real browser."""

import csv
import os
import re
import shutil
from datetime import datetime
from itertools import combinations, pairwise

import pytest

import jsagv
from helpers import SAMPLES, WORKS_OPTIONS
from jsagv.cli import main
from jsagv_env import load_instance
from jsagv_env.drawing import save_gantt
from jsagv_env.formats.moments import shown_moment

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
HOSTILE = "</script><b>{{style}}"
pytestmark = pytest.mark.skipif(not BROWSER and not os.environ.get("CI"), reason="there is no Chromium")
# Notes each text that is drawn on a canvas, with its sides.
SPY = """
window.written = [];
const fillText = CanvasRenderingContext2D.prototype.fillText;
CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
  const { width } = this.measureText(text), left = x - width * { left: 0, center: 0.5, right: 1 }[this.textAlign];
  const room = this.canvas.width / this.getTransform().a;
  written.push({ canvas: this.canvas, text: String(text), left, right: left + width, room });
  fillText.call(this, text, x, y);
};"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    assert BROWSER, "CI needs Chromium on its PATH"
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER)


@pytest.fixture
def page(browser):
    faults, requests = [], []
    page = browser.new_page(viewport={"width": 1280, "height": 800}, has_touch=True)
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.add_init_script(SPY)
    yield page
    page.close()
    assert faults == []
    assert len({url for url in requests if not url.startswith("data:")}) == 1


@pytest.fixture(scope="module")
def week(tmp_path_factory):
    """The tutorial's week with batteries, and a replan after a breakdown."""
    folder = tmp_path_factory.mktemp("week")
    files = SAMPLES / "week.xlsx", "--settings", SAMPLES / "week-settings.csv"
    batteries = "--battery", "90min", "--charge-time", "20min"
    for command in [
        ("plan", *files, *batteries, "--out", folder / "monday"),
        ("replan", folder / "monday", "--now", "10:00", "--down", "Lathe 1=+6h", "--out", folder / "later"),
    ]:
        with pytest.raises(SystemExit, match="0"):
            main([*map(str, command), "--time-limit", "0.2", "--vary", "0"])
    return folder


@pytest.fixture
def monday(page, week):
    page.goto((week / "monday" / "plan.html").as_uri())
    return page


def table(folder, name):
    with (folder / name).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def spot(page, bar):
    """In the window, once the chart is zoomed to the ``bar``, which is an expression."""
    return page.evaluate(f"""() => {{
        const bar = {bar}, left = position(bar.start), length = position(bar.end, true) - left;
        $("chart").scrollIntoView();
        chart.show(left - length, left + 2 * length);
        chart.draw();
        const box = $("chart").getBoundingClientRect(), [top, tall] = chart.heightOf(bar);
        return [box.left + chart.x(bar.start) + 6, box.top + top + tall / 2];
    }}""")


def tip_at(page, x, y):
    page.mouse.move(x, y)
    return page.inner_text("#tip")


def is_in_window(page, selector):
    box, size = page.locator(selector).bounding_box(), page.viewport_size
    return box["y"] >= -1 and box["y"] + box["height"] <= size["height"] + 1


def texts(page, drawing):
    """What a ``drawing`` writes, by canvas."""
    return page.evaluate(f"""() => {{
        written.length = 0;
        {drawing};
        const groups = [...Map.groupBy(written, (each) => each.canvas).values()];
        return groups.map((own) => own.map(({{ canvas, ...rest }}) => rest));
    }}""")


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


def test_it_opens_on_the_late_orders_and_the_first_days(monday, week):
    late = [row for row in table(week / "monday", "orders.csv") if float(row["late_hours"])]
    late.sort(key=lambda row: -float(row["late_hours"]))
    assert monday.locator("#attention td:first-child").all_inner_texts() == [row["order"] for row in late]
    assert is_in_window(monday, "#attention-section") and is_in_window(monday, "#chart")
    assert "Places needed" not in monday.inner_text("header")
    due, _, _, why = monday.locator("#attention tr", has_text="WO-7010").locator("td").all_inner_texts()[1:]
    assert (due, why) == ("Tue 03-23", "late even if it were alone")
    [written] = texts(monday, "chart.draw()")
    assert [each["text"] for each in written if "2027" in each["text"]] == ["Mon 2027-03-22", "Tue 2027-03-23"]
    assert sum(bool(re.fullmatch(r"(WO-)?70\d\d", each["text"])) for each in written) > 40

    easter = "position(timeOf(Date.UTC(2027, 2, 30) / 1000)) - position(timeOf(Date.UTC(2027, 2, 27) / 1000))"
    assert monday.evaluate(easter) < 120
    monday.check("#to-scale")
    assert monday.evaluate(easter) == pytest.approx(3 * 24 * 60)


def test_every_heading_and_colour_has_its_key(monday):
    headings = monday.locator("#shares th").all_inner_texts()
    assert len(headings) > 6 and all(map(str.strip, monday.locator("table:visible th").all_inner_texts()))
    assert monday.locator("#shares th .swatch:visible").count() == len(headings) - 3

    monday.select_option("#scheme", "part")
    parts = set(monday.evaluate("plan.wholes.map((order) => order.part)"))
    assert len(parts) > 20 and parts <= set(monday.locator("#legend > span").all_inner_texts())
    samples = monday.evaluate("[...$('legend').querySelectorAll('canvas')].map((each) => each.toDataURL())")
    assert len(set(samples)) == len(samples)
    fills = [bytes.fromhex(fill[1:]) for fill in monday.evaluate("[...HUES.map(([fill]) => fill), LATENESS.late.fill]")]
    assert min(sum(abs(a - b) for a, b in zip(*pair, strict=True)) for pair in combinations(fills, 2)) > 100

    monday.check("#levels")
    legend = monday.inner_text("#legend")
    assert "orders at a machine" in legend and "charge of a battery" in legend and "set-up" not in legend


def test_set_ups_downtimes_and_lead_times_say_what_they_are(monday):
    lathe = "plan.rows.find((row) => row.name === 'Lathe 2').kinds"
    assert "set-up until" in tip_at(monday, *spot(monday, f"{lathe}.setup[0]"))
    with_set_ups = picture(monday, "chart")
    monday.evaluate(f"delete {lathe}.setup; chart.draw()")
    assert picture(monday, "chart") != with_set_ups
    assert "Spindle service" in tip_at(monday, *spot(monday, f"{lathe}.downtime[0]"))
    assert "Spindle service" in [each["text"] for each in texts(monday, "chart.draw()")[0]]

    waits = "plan.rows.find((row) => row.name.startsWith('Anodise')).kinds.wait"
    names, ends = (monday.evaluate(f"{waits}.map((bar) => {what})") for what in ("wholeOf(bar.job).name", "bar.end"))
    assert len(names) >= 4 and monday.evaluate(f"{waits}[1].start") < ends[0]
    for number, name in enumerate(names):
        assert re.match(rf"{name}: step \d+, Outside anodising", tip_at(monday, *spot(monday, f"{waits}[{number}]")))


def test_an_order_that_is_typed_comes_into_view_and_waits_where_it_stands(monday, week):
    steps = [row for row in table(week / "monday", "operations.csv") if row["order"] == "WO-7057"]
    monday.evaluate("chart.show(position(span) - 60, position(span)); scrollTo(0, 0)")
    monday.fill("#find", "7057")
    picture(monday, "chart")
    assert is_in_window(monday, "#why") and is_in_window(monday, "#chart")
    bars = "plan.orders[state.order].bars"
    assert monday.evaluate(
        f"{bars}.every((bar) => chart.x(bar.start) >= chart.margin && chart.x(bar.end, true) <= chart.width)"
    )
    rows = [row.split("\t") for row in monday.locator("#why table:not(.parts) tbody tr").all_inner_texts()]
    starts = [f"{datetime.fromisoformat(step['start']):%a %m-%d %H:%M}" for step in steps]
    assert [row[1:3] for row in rows] == [[step["machine"], start] for step, start in zip(steps, starts, strict=True)]

    corners, machines = monday.evaluate("[wayOf(plan.orders[state.order]), plan.machines.length]")
    rides = [after["time"] - corner["time"] for corner, after in pairwise(corners) if corner["row"] >= machines]
    assert sum(rides) == pytest.approx(
        sum(monday.evaluate(f"{bars}.map((bar) => (bar.kind === 'loaded') * (bar.end - bar.start))"))
    )
    monday.fill("#find", "no such order")
    assert monday.inner_text("#found") == "No order or part matches" and monday.is_hidden("#why")


def test_the_replay_is_in_view_and_hides_no_agv(monday):
    monday.click("#play")
    monday.click("#play")
    assert is_in_window(monday, "#chart") and is_in_window(monday, "#floor")
    spots = monday.evaluate("floor.ringsAt(0).map((agv) => agv.spot[0] / floor.radius)")  # all begin in one place
    assert len(spots) == 3 and min(b - a for a, b in pairwise(sorted(spots))) >= 2
    agv = monday.evaluate("""() => {
        const agv = plan.rows.slice(-3).findIndex((row) => row.kinds.charge);
        const [{ start, end }] = plan.rows.at(agv - 3).kinds.charge;
        setTime((start + end) / 2);
        return agv;
    }""")
    lines = monday.locator("#agvs tr").all_inner_texts()
    assert len(lines) == 3 and re.fullmatch(rf"AGV {agv}\tcharges at .+\tbattery \d+%", lines[agv])


def test_a_finger_and_the_keyboard_can_read_a_bar(monday):
    work = "plan.rows[0].kinds.work"
    names = monday.evaluate(f"{work}.map((bar) => wholeOf(bar.job).name)")
    monday.touchscreen.tap(*spot(monday, f"{work}[2]"))
    assert monday.inner_text("#tip").startswith(f"{names[2]}: operation on Saw 1") and monday.is_visible("#tip")
    monday.focus("#chart")
    monday.keyboard.press("ArrowRight")
    assert monday.inner_text("#tip").startswith(f"{names[3]}: operation on Saw 1")
    monday.keyboard.press("Enter")
    assert monday.inner_text("#why-title").startswith(names[3])
    monday.keyboard.press("ArrowDown")
    assert "on Saw 2" in monday.inner_text("#tip")


def test_after_back_the_controls_and_the_chart_agree(monday):
    monday.select_option("#scheme", "part")
    monday.check("#levels")
    monday.fill("#find", "7057")
    monday.goto("about:blank")
    monday.go_back()
    controls = "[$('scheme').value, $('levels').checked, $('find').value !== '', $('order').value !== '']"
    shown = "[state.scheme, $('legend').innerText.includes('orders at'), state.found !== null, state.order !== null]"
    assert monday.evaluate(controls) == monday.evaluate(shown)


def test_nothing_is_cut_off_in_a_narrow_window_or_in_print(monday):
    monday.set_viewport_size({"width": 820, "height": 1100})
    [narrow] = texts(monday, "chart.draw()")
    tables = "[document.documentElement, ...document.querySelectorAll('.table')]"
    assert monday.evaluate(f"{tables}.every((each) => each.scrollWidth <= each.clientWidth)")
    sheets = texts(monday, "dispatchEvent(new Event('beforeprint'))")
    monday.emulate_media(media="print")
    assert monday.evaluate(f"{tables}.slice(1).every((each) => each.scrollHeight <= each.clientHeight)")
    assert monday.locator("#sheets canvas:visible").count() == len(sheets) > 1
    for written in (narrow, *sheets):
        assert all(each["left"] >= 0 and each["right"] <= each["room"] for each in written)
        assert any(re.match(r"(Mo|Tu|We|Th|Fr|Sa|Su)\w? \d", each["text"]) for each in written)
    assert all(any(each["text"].startswith("WO-") for each in written) for written in (narrow, *sheets[:2]))


def test_a_replan_shows_what_moved_and_from_where(page, week):
    page.goto((week / "later" / "plan.html").as_uri())
    assert page.inner_text("h1") == "week, replanned at Mon 2027-03-22 10:00" and "replanned" in page.title()
    before = {(row["order"], row["step"]): row for row in table(week / "monday", "operations.csv")}
    moved = [row for row in table(week / "later", "operations.csv") if row["moved"] == "1"]
    listed = [row.split("\t") for row in page.locator("#moves tbody tr").all_inner_texts()]
    assert sorted((row[0], row[1].split(",")[0]) for row in listed) == sorted((r["order"], r["step"]) for r in moved)

    longest = "plan.moves.toSorted((a, b) => (b.end - b.start) - (a.end - a.start))[0]"
    name, step = page.evaluate(f"[wholeOf({longest}.bar.job).name, {longest}.bar.step]")
    old = before[name, step.split(",")[0]]
    was = f"{datetime.fromisoformat(old['start']):%a %Y-%m-%d %H:%M}"
    assert f"moved: it was planned on {old['machine']}, from {was}" in page.evaluate(f"described({longest}.bar)")
    row = f"plan.rows.findIndex((row) => row.name === {longest}.machine)"
    x, y = spot(page, f"{{ ...{longest}, kind: 'pause', row: {row} }}")
    line = tip_at(page, x, y - page.evaluate("chart.rowHeight") / 2 + 1.5)
    assert line.startswith(f"{name}, step {step}: it was planned here\n{was} to ")

    done = {row["order"]: row["done"] for row in table(week / "monday", "orders.csv")}
    waits = [
        (datetime.fromisoformat(row["done"]) - datetime.fromisoformat(done[row["order"]]), row["order"])
        for row in table(week / "later", "orders.csv")
    ]
    wait, name = max(waits)
    change = page.locator("#orders tr", has_text=name).locator("td").last.inner_text()
    hours, minutes = re.fullmatch(r"(?:(\d+) h )?(?:(\d+) min )?later", change).groups("0")
    assert 60 * int(hours) + int(minutes) == pytest.approx(wait.total_seconds() / 60, abs=1)
