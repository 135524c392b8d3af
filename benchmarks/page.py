"""How soon the plan's page opens in Chromium, and how long it takes to draw: ``python benchmarks/page.py``."""

import shutil
import tempfile
import timeit
from pathlib import Path

from playwright.sync_api import sync_playwright

import jsagv
from jsagv_env.drawing import save_gantt
from shops import long_shop

PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
FRAMES = """async () => {
    const started = performance.now(), chart = document.getElementById("chart"), box = chart.getBoundingClientRect();
    for (let frame = 0; frame < 60; frame++) {
        const place = { clientX: box.left + box.width / 2, clientY: box.top + 60, cancelable: true };
        chart.dispatchEvent(new WheelEvent("wheel", { deltaY: frame < 30 ? -20 : 20, ...place }));
        await new Promise(requestAnimationFrame);
    }
    return 60000 / (performance.now() - started);
}"""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for jobs in (250, 2000):
            shop, path = long_shop(jobs), Path(folder, f"{jobs}.html")
            save_gantt(shop, jsagv.solve(shop, "JEO+EPR").schedule, path)
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            seconds = timeit.timeit(
                lambda tab=page, file=path: (tab.goto(file.as_uri()), tab.evaluate(PAINTED)), number=1
            )
            zooming = f"zooms at {page.evaluate(FRAMES):.0f} frames a second"
            print(f"{shop.operation_count} operations: opens in {seconds:.2f} s (target: 3 at 5,000), {zooming}")


if __name__ == "__main__":
    main()
