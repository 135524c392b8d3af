"""The last touches to a schedule, once its machines' sequences are settled."""

from jsagv_baselines.plans.holding import Holding
from jsagv_baselines.plans.ranking import standing
from jsagv_env import Result, Schedule
from jsagv_env.problem.schedules.changes import tolerance_of
from jsagv_env.timing import Timeline

from .chances.carriers import shared_out
from .chances.risk import varying
from .setting_off import setting_off_late
from .tidying import just_in_time

_WORTH = 0.03  # of the objective: what steadier AGVs may cost, beside one tolerance


def finished(result: Result, line: Timeline, holding: Holding, vary: float, may_lose: bool = True) -> Schedule:
    """What the ``line`` has stays. Unless the result ``may_lose`` a little for steadier AGVs, it is no worse."""
    shop, objective = result.instance, result.objective
    tidied = just_in_time(shop, result.schedule, line)
    shared = shared_out(line, tidied, varying(vary)) if vary else None
    if shared is None:
        return tidied
    most = standing(shop, tidied, objective, holding)[0]
    if may_lose and result.value and result.status != "optimal" and objective != "makespan":
        most += _WORTH * result.value + tolerance_of(shop)
    if standing(shop, shared, objective, holding)[0] > most:
        return tidied
    return setting_off_late(shop, shared, line.now) if shop.fleet_limits else shared
