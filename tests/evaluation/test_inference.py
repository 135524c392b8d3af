"""The interval and the test, on made-up results."""

from itertools import product

import numpy as np
import pytest

from jsagv.evaluation import inference
from jsagv.evaluation.inference import holm, interval, p_value


def made_up(rng, shops, trainings, spread):
    """Two methods that are equally good. Some shops are harder, suit one of them, or suit one training."""
    hardness = 10 * rng.exponential(size=shops)
    return [
        hardness
        + rng.normal(size=shops)
        + spread * (count > 1) * rng.normal(size=(count, 1))
        + rng.normal(size=(count, shops))
        for count in trainings
    ]


@pytest.mark.parametrize(
    ("shops", "trainings", "spread"),
    [
        (40, (1, 1), 0),
        (10, (1, 1), 0),
        (40, (5, 1), 0),
        (40, (5, 1), 1),
        (40, (3, 1), 5),
        (10, (5, 5), 1),
        (1, (5, 1), 50),
    ],
)
def test_about_one_in_twenty_is_called_significant(shops, trainings, spread, monkeypatch):
    monkeypatch.setattr(inference, "_RESAMPLES", 400)
    monkeypatch.setattr(inference, "_PERMUTATIONS", 400)
    rng, wrong = np.random.default_rng(1), []
    for _ in range(600):
        samples = made_up(rng, shops, trainings, spread)
        _, low, high = interval(samples, lambda means: means[0] - means[1])
        wrong.append((p_value(*samples) < 0.05, not low < 0 < high))
    assert np.mean(wrong, axis=0) == pytest.approx([0.05, 0.05], abs=0.03)


def test_a_true_difference_is_found():
    rng = np.random.default_rng(0)
    samples = [made_up(rng, 40, (5, 1), 0.5) for _ in range(40)]
    assert np.mean([p_value(own + 1.5, other) < 0.05 for own, other in samples]) > 0.9


def test_one_training_gives_the_exact_permutation_test():
    differences = np.array([3, -1, 4, 1, 5, -2, 2, 6.0])
    exact = np.mean([abs(differences @ signs) >= differences.sum() for signs in product((1, -1), repeat=8)])
    assert p_value(differences[None], np.zeros((1, 8))) == pytest.approx(exact, abs=0.008)
    assert p_value(differences[None], differences[None]) == 1


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005, 0.9]) == pytest.approx([0.04, 0.09, 0.09, 0.025, 0.9])
