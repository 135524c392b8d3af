import csv
import logging

import numpy as np
from PIL import Image, ImageSequence

import jsagv
from helpers import SAMPLES
from jsagv_env import Instance, Job, Operation, Pause, drawing, load_instance, save_schedule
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
    save_schedule(shop, schedule, tmp_path / "lists.csv")
    rows = list(csv.DictReader((tmp_path / "lists.csv").open()))
    first = next(row for row in rows if row["resource"] == "M3")
    assert (first["changeover from"], first["changeover end"], rows[-1]["unloading"]) == ("white", "11", "2")


def test_the_animation_shows_a_job_on_its_way_and_at_work(tmp_path):
    """One job goes from left to right: it is carried for 10, worked on for 10, and carried on for 10."""
    places = {"In": (0, 0), "M": (10, 0), "Out": (20, 0)}
    distances = [[abs(a - b) for a in (0, 10, 20)] for b in (0, 10, 20)]
    jobs = [Job("J", [Operation("M", 10)])]
    shop = Instance(
        stations=list(places), source="In", sink="Out", jobs=jobs, distances=distances, positions=places, agvs=1
    )
    drawing.save_animation(shop, jsagv.solve(shop).schedule, tmp_path / "run.gif", frames=7)
    colour, middles = 255 * np.array(canvas.job_colour(0)[:3]), []
    with Image.open(tmp_path / "run.gif") as gif:
        for frame in ImageSequence.Iterator(gif):
            coloured = abs(np.asarray(frame.convert("RGB")) - colour).max(axis=2) < 25
            middles.append(np.median(coloured.nonzero()[1]))
    shares = (np.array(middles) - middles[0]) / (middles[-1] - middles[0])
    np.testing.assert_allclose(shares, [0, 0.25, 0.5, 0.5, 0.5, 0.75, 1], atol=0.05)


def test_pauses_waits_and_blocked_machines_are_shown():
    """B is done on the saw at 4, and blocks it until A has left the mill."""
    jobs = [Job(name, [Operation("Saw", 2), Operation("Mill", 6)], waits=[0, 1]) for name in "AB"]
    floor = {"stations": ["In", "Saw", "Mill"], "source": "In", "sink": "In", "distances": np.zeros((3, 3))}
    shop = Instance(**floor, jobs=jobs, pauses=[Pause("Mill", 3, 5)], buffers={"Saw": 0, "Mill": 0})
    schedule = jsagv.solve(shop, "JAT+EFR").schedule
    found = {(bar.kind, bar.row, bar.start, bar.end) for bar in bars(shop, schedule) if bar.kind != "work"}
    assert found == {
        ("pause", 1, 3, 5),
        ("wait", 1, 10, 11),
        ("wait", 1, 17, 18),
        ("blocked", 0, 4, 11),
        ("blocked", 1, 10, 11),
        ("blocked", 1, 17, 18),
    }
    chart, levels = drawing.gantt_figure(shop, schedule).axes
    assert (7.5, 1) in [text.get_position() for text in chart.texts], "a name stands beside a pause"
    assert [label.get_text() for label in levels.get_yticklabels()] == ["Saw (1)", "Mill (1)"]
