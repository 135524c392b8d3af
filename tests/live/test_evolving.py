"""Genetic programming for the live shop."""

import random

import numpy as np
import pytest

import jsagv
from jsagv.evaluation.simulation import runner
from jsagv.evolution.breeding import Breeder, Material
from jsagv.evolution.formulas import simplified, simplified_key, text_of
from jsagv.evolution.pruning import pruned
from jsagv.evolution.trials import Trials
from jsagv_env import InputError, LiveRules, Stream, load_rules
from jsagv_env.compiled import Deadline
from jsagv_env.live.playing import Setting
from jsagv_env.live.rules import GRAMMAR, SEQUENCING
from jsagv_env.problem.expressions import parse

SMALL = Stream(5, 2, 0.9, (2, 5), warm_up=30, jobs=300, families=3, changeover=3)
OPERATIONS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b if b else 1.0,
    "neg": lambda a: -a,
    "min": min,
    "max": max,
}


def value(term, fields):
    if term.operands:
        return OPERATIONS[term.kind](*(value(each, fields) for each in term.operands))
    return fields.get(term.value, term.value)


def random_text(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(["PT", "W", "NPT", "0", "1", "2", "0.5", "-4"])
    form = rng.choice(["({} + {})", "({} - {})", "({} * {})", "({} / {})", "min({}, {})", "max({}, {})", "-({})"])
    return form.format(random_text(rng, depth - 1), random_text(rng, depth - 1))


def test_simplifying_and_printing_keep_the_value():
    rng, saved = random.Random(0), 0
    for _ in range(1500):
        (term,) = parse(random_text(rng, 4), GRAMMAR)
        (again,) = parse(text_of(simplified(term)), GRAMMAR)
        fields = (
            {"PT": 4.0, "W": 0.0, "NPT": -2.0}
            if rng.random() < 0.3
            else {name: rng.uniform(-9, 9) for name in ("PT", "W", "NPT")}
        )
        assert value(again, fields) == pytest.approx(value(term, fields), rel=1e-8, abs=1e-9), text_of(term)
        saved += len(list(term.walk())) - len(list(again.walk()))
    assert saved > 5000


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("PT + PT + 0*W + 3", "PT"),
        ("(PT + WINQ) - 2*(-PT) + W/W", "3*PT + WINQ"),
        ("max(1, max(PT, 2), PT) * 1 - W / 4", "max(2, PT) - 0.25*W"),
        ("PT / (W * NPT) - (WKR - NOR) * SLACK", "PT / (W * NPT) - (WKR - NOR) * SLACK"),
    ],
)
def test_keys_are_printed_short(text, short):
    assert text_of(simplified_key(parse(text, GRAMMAR)[0])) == short


def test_all_named_rules_breed_and_none_of_their_children_reads_the_clock():
    random.seed(0)
    materials = [Material("sequencing", ["PT", "UNTIL_DUE", "NIQ"], 3), Material("routing", ["WIQ"], 1)]
    breeder, rules = (
        Breeder(materials, 25),
        [LiveRules(name, routing=way) for name in SEQUENCING for way in ("LWQ", "PULL")],
    )
    for _ in range(600):
        rules.append(breeder.child(random.choice(rules), random.choice(rules)))
    assert len(set(rules)) > 300
    now = dict.fromkeys(GRAMMAR.fields, 3.0)
    later = now | dict.fromkeys(("NOW", "DUE", "SINCE"), 1003.0)
    plain = [
        each.keys("sequencing")[0]
        for each in rules
        if each.sequencing not in SEQUENCING and "exp" not in each.sequencing
    ]
    assert [text_of(key) for key in plain if value(key, now) != pytest.approx(value(key, later), abs=1e-6)] == []


def test_it_beats_the_named_rules_and_a_seed_repeats_it():
    state, seen = random.getstate(), []
    found = jsagv.evolve(SMALL, "tardiness", generations=4, population=30, progress=seen.append)
    assert random.getstate() == state
    assert [each.generations for each in seen] == [1, 2, 3, 4]
    own, *named = jsagv.simulate(SMALL, [found.rules, "live"], 20)["weighted_tardiness"].mean(axis=1)
    assert own < min(named)
    assert found.change.low < 100 * (own / min(named) - 1) < found.change.high
    first, second = (jsagv.evolve(SMALL, generations=1, population=12, threads=threads) for threads in (1, 2))
    assert first == second


def test_pruning_takes_out_only_what_changes_no_choice():
    given = LiveRules("max(0, 2*PT + WINQ) + min(NPT, 1000)", "min(2.2*LOADED, 0.59*LOADED) + EMPTY", "NEM")
    with runner("flow_time", 1, 1, None) as play:
        trials = Trials([Setting(SMALL, None)], "flow_time", play, np.random.default_rng(0))
        found = pruned(given, LiveRules("SPT"), trials, Deadline(None))
    assert found == LiveRules("2*PT + WINQ + NPT", "0.59*LOADED + EMPTY")


def test_ctrl_c_gives_the_best_so_far():
    def interrupt(best):
        if best.generations == 2:
            raise KeyboardInterrupt

    found = jsagv.evolve(SMALL, population=12, progress=interrupt)
    assert (found.interrupted, found.generations, found.change) == (True, 2, None)


def test_the_file_is_a_method(cli, here):
    command = "evolve", "FJSPT1", "--objective", "makespan", "--generations", "4", "--out", "rules.json"
    printed, rules = cli(*command).out, load_rules("rules.json")
    assert str(rules) in printed
    assert jsagv.solve("FJSPT1", "rules.json").makespan == jsagv.solve("FJSPT1", rules).makespan
    assert jsagv.solve("FJSPT1", rules).makespan <= jsagv.solve("FJSPT1", "best-rule", rules="live").makespan
    np.testing.assert_equal(*jsagv.simulate("FJSPT1", ["rules.json", rules], 1)["makespan"])
    assert "pass --overwrite" in cli(*command).err
    (here / "rules.json").write_text('{"format": "jsagv-rules/1", "sequencing": "PT + WINK"}')
    assert "rules.json: the sequencing rule: unknown field" in cli("simulate", "live-agv", "--rules", "rules.json").err


def test_what_cannot_be_evolved():
    with pytest.raises(InputError, match="no makespan"):
        jsagv.evolve("live-agv", "makespan")
    with pytest.raises(InputError, match="unstable under all named rules"):
        jsagv.evolve(Stream(2, 2, 3.0, max_jobs=20))
