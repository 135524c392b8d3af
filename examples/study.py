"""A study for a paper: five seeds, an honest rival, the curves, and an ablation of the reward. It writes ``paper/``."""

import jsagv


def least_empty_driving(before, after):
    return (before["empty_time"] - after["empty_time"])[:, 0] / before["travel"].max(axis=(1, 2))


SETTINGS = {"shops": "random-small", "steps": 300_000, "validations": 10, "validation_shops": 200, "workers": 2}


def main(seeds=5, suite="small", **changes):
    rewards = {"dense": "dense", "sparse": "sparse", "empty runs": least_empty_driving}
    runs = {name: f"paper/runs/{name}/*" for name in rewards}
    for name, reward in rewards.items():
        jsagv.train(f"paper/runs/{name}", seeds=seeds, reward=reward, **SETTINGS | changes)
    jsagv.curves(runs).savefig("paper/curves.pdf")
    print(jsagv.evaluate(suite, runs | {"best-fixed": "best-fixed"}, baseline="best-fixed", out="paper/study"))


if __name__ == "__main__":
    main()
