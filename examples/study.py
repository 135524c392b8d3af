"""A study for a paper: five seeds, an honest rival, the curves, and an ablation of the reward. It writes ``paper/``."""

import jsagv


def least_empty_driving(before, after):
    return (before["empty_time"] - after["empty_time"])[:, 0] / before["travel"].max(axis=(1, 2))


def main(seeds=5, steps=300_000, workers=2):
    rewards = {"dense": "dense", "sparse": "sparse", "empty runs": least_empty_driving}
    runs = {name: f"paper/runs/{name}/*" for name in rewards}
    for name, reward in rewards.items():
        settings = {"shops": "random-small", "steps": steps, "validations": 10, "validation_shops": 200}
        jsagv.train(f"paper/runs/{name}", seeds=seeds, workers=workers, reward=reward, **settings)
    jsagv.curves(runs).savefig("paper/curves.pdf")
    print(jsagv.evaluate("small", runs | {"best-fixed": "best-fixed"}, baseline="best-fixed", out="paper/study"))


if __name__ == "__main__":
    main()
