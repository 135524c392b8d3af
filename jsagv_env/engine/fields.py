"""The fields of an observation; docs/observations.md says what each one means."""

from typing import NamedTuple


class ShopFields(NamedTuple):
    progress: float
    trips_left: float
    jobs_left: float
    agvs: float
    machines: float
    return_trip: float
    horizon: float
    job_pressure: float
    machine_pressure: float
    fleet_pressure: float
    job_slack: float
    machine_slack: float
    fleet_slack: float
    forecast_gap: float
    mean_loaded: float
    mean_travel: float
    mean_empty: float
    agv_spread: float
    at_source: float
    ready: float


class ActionFields(NamedTuple):
    distinct: float
    share: float
    agv_delay: float
    empty: float
    agv_wait: float
    pickup: float
    job_wait: float
    loaded: float
    queue_wait: float
    machine_idle: float
    start: float
    duration: float
    time_left: float
    relative_time_left: float
    trips_left: float
    job_slack: float
    machine_load: float
    machine_slack: float
    bound_rise: float
    from_source: float
    to_sink: float
    next_waste: float
    second_waste: float
    way_back: float
    jobs_there: float
    other_agv_pickup: float
    other_agv_waste: float
    rival_delay: float
    rival_slack: float
    onward_loaded: float
    onward_wait: float
    onward_load: float


class DynamicShopFields(NamedTuple):
    tardiness_objective: float
    flow_time_objective: float
    late_jobs: float
    mean_due_slack: float
    agvs_down: float
    machines_down: float


class DynamicActionFields(NamedTuple):
    due_slack: float
    due_ratio: float
    weight: float
    agv_down: float
    machine_down: float
    short_job: float


SHOP_WIDTH, ACTION_WIDTH = len(ShopFields._fields), len(ActionFields._fields)
DYNAMIC_SHOP_WIDTH = SHOP_WIDTH + len(DynamicShopFields._fields)
DYNAMIC_ACTION_WIDTH = ACTION_WIDTH + len(DynamicActionFields._fields)
SHARE, DISTINCT = ActionFields._fields.index("share"), ActionFields._fields.index("distinct")
# A field with the value x is stored as LIMIT * x / (1 + |x|), which keeps 0 and 1 and has no outliers.
LIMIT = 2.0


def shop_fields(dynamic: bool) -> tuple[str, ...]:
    """The names of the values with which an observation begins, in a ``dynamic`` shop or a static one."""
    return ShopFields._fields + DynamicShopFields._fields * dynamic


def action_fields(dynamic: bool) -> tuple[str, ...]:
    """The names of the values in each action's row, in a ``dynamic`` shop or a static one."""
    return ActionFields._fields + DynamicActionFields._fields * dynamic
