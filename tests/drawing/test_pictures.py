import logging

import jsagv
from helpers import SAMPLES
from jsagv_env import load_instance
from jsagv_env.drawing import canvas, save_gantt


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
