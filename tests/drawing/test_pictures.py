import csv
import logging

import jsagv
from helpers import SAMPLES
from jsagv_env import drawing, load_instance, save_schedule
from jsagv_env.drawing import canvas, save_gantt
from jsagv_env.drawing.bars import bars


def test_one_hint_where_no_font_has_chinese(here, monkeypatch, caplog, recwarn):
    monkeypatch.setattr(canvas, "_CHINESE_FONTS", ())
    canvas._chinese_font.cache_clear()
    result = jsagv.solve(load_instance(SAMPLES / "routing-zh.csv", layout=SAMPLES / "distances-zh.csv"))
    with caplog.at_level(logging.WARNING):
        for name in ("a.png", "b.png"):
            save_gantt(result.instance, result.schedule, name)
    canvas._chinese_font.cache_clear()
    assert caplog.text.count("Chinese") == 1
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]


def test_changeovers_and_handling_are_shown_and_listed(tmp_path):
    shop = load_instance(SAMPLES / "paint.json")
    schedule = jsagv.solve(shop).schedule
    found = bars(shop, schedule)
    assert sum(bar.end - bar.start for bar in found if bar.kind == "handling") == 4 * len(schedule.trips)
    # M3 is free at 8, and set up for white.
    assert min(bar[1:3] for bar in found if bar.kind == "changeover" and bar.row == 2) == (8, 11)
    legend = [text.get_text() for text in drawing.gantt_figure(shop, schedule).legends[0].get_texts()]
    assert {"changeover", "loading, unloading", "not yet free"} <= set(legend)
    assert "~=changeover" in drawing.gantt_text(shop, schedule)
    drawing.save_animation(shop, schedule, tmp_path / "run.gif", frames=5)
    save_schedule(shop, schedule, tmp_path / "lists.csv")
    rows = list(csv.DictReader((tmp_path / "lists.csv").open()))
    first = next(row for row in rows if row["resource"] == "M3")
    assert (first["changeover from"], first["changeover end"], rows[-1]["unloading"]) == ("white", "11", "2")
