"""That each way of training learns, within seconds: ``python benchmarks/learning.py``."""

import runpy
import tempfile
from pathlib import Path

import numpy as np

import jsagv

EXAMPLES = Path(__file__).parent.parent / "examples"
RUNS = {
    "PPO": {"rules": "direct", "steps": 100_000},
    "PPO with a lookahead": {"rules": "direct", "shortlist": True, "scenario": "calm", "lookahead": 4, "steps": 20_000},
}
# Each prints its own result beside that of random actions.
SCRIPTS = {"cleanrl_ppo": [6], "graph_policy": [12], "own_features": [25_000], "imitation": [20, 200]}

if __name__ == "__main__":
    for name, settings in RUNS.items():
        with tempfile.TemporaryDirectory() as folder:
            jsagv.train(folder, shops="random-small", validations=2, validation_shops=50, **settings)
            gaps = np.loadtxt(Path(folder, "curve.csv"), delimiter=",", skiprows=1)[:, 2]
        print(f"{name}: from {gaps[0]:+.1f}% to {gaps[-1]:+.1f}% beside the best of the 12 pairs (target: below 10%)")
    for script, arguments in SCRIPTS.items():
        print(f"{script}.py:")
        runpy.run_path(str(EXAMPLES / f"{script}.py"))["main"](*arguments)
