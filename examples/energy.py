"""Energy as a measure of your own, plotted against the makespan. It writes ``energy.png``."""

import jsagv
import jsagv_env

WORKING, IDLE, LOADED, EMPTY = 8.0, 1.0, 1.5, 0.8  # the power of a machine and of an AGV, in kW


def energy(shop, schedule):
    """In kWh, if the shop's times are minutes."""
    worked = sum(operation.end - operation.start for operation in schedule.operations)
    idle = len(shop.machines) * schedule.makespan - worked
    driven = jsagv_env.metrics(shop, schedule)
    empty, loaded = driven["empty_distance"], driven["total_distance"] - driven["empty_distance"]
    return (WORKING * worked + IDLE * idle + (LOADED * loaded + EMPTY * empty) / shop.speed) / 60


if __name__ == "__main__":
    methods = ["JEO+EPR", "LAW+SER", "SPT+STT", "best-fixed", "ppo", "ppo-flex"]
    study = jsagv.evaluate("small", methods, measures={"energy": energy})
    print(study)
    study.plot("makespan", "energy").savefig("energy.png")
