"""The fields of an observation; docs/observations.md says what each one means."""

from typing import NamedTuple

from ...compiled import LIMIT as LIMIT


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


class WideShopFields(NamedTuple):
    mean_options: float
    mean_changeover: float
    handling: float
    front: float
    work_pressure: float
    span: float
    longest_pressure: float
    busiest_pressure: float
    critical_machines: float
    transport: float


class WideActionFields(NamedTuple):
    shortlisted: float
    stays: float
    changeover: float
    options: float
    extra_duration: float
    extra_end: float
    extra_way: float
    start_lag: float
    end_lag: float
    sole_load: float
    relative_load: float
    longest: float
    rivals: float
    kin: float
    critical: float
    queue: float
    machine_margin: float
    job_margin: float
    blocked: float
    tail_lead: float
    duration_lead: float
    gap_left: float
    onward_duration: float
    onward_queue: float
    onward_critical: float
    feeds: float
    starves: float
    waits_ahead: float
    critical_work: float
    critical_tail: float
    squeeze: float
    relative_weight: float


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


class PlantShopFields(NamedTuple):
    crowd: float
    late_weight: float
    overdue_work: float
    linked_jobs: float
    closed_offers: float
    has_pauses: float
    places_taken: float
    mean_charge: float
    traffic: float


class PlantActionFields(NamedTuple):
    due_position: float
    due_rank: float
    projected_delay: float
    worth: float
    worth_rank: float
    urgency: float
    urgency_lead: float
    due_lead: float
    harm: float
    run_worth: float
    kin_behind: float
    breaks_run: float
    extra_changeover: float
    onward_changeover: float
    paused: float
    until_pause: float
    next_pause: float
    wait: float
    awaited: float
    place_wait: float
    places_left: float
    frees_place: float
    onward_places: float
    charge_left: float
    charge_detour: float


SHOP_WIDTH, ACTION_WIDTH = len(ShopFields._fields), len(ActionFields._fields)
SHARE, DISTINCT = ActionFields._fields.index("share"), ActionFields._fields.index("distinct")
SHORTLISTED = ACTION_WIDTH + WideActionFields._fields.index("shortlisted")
SHORTLIST = 20  # moves


def shop_fields(dynamic: bool, wide: bool = False, plant: bool = False) -> tuple[str, ...]:
    """The names of the values with which an observation begins, with or without the ``dynamic`` and ``wide`` ones.

    Those for a ``plant`` come with both.
    """
    names = ShopFields._fields + WideShopFields._fields * (wide or plant)
    return names + DynamicShopFields._fields * (dynamic or plant) + PlantShopFields._fields * plant


def action_fields(dynamic: bool, wide: bool = False, plant: bool = False) -> tuple[str, ...]:
    """The names of the values in each action's row, with or without the ``dynamic``, ``wide`` and ``plant`` ones."""
    names = ActionFields._fields + WideActionFields._fields * (wide or plant)
    return names + DynamicActionFields._fields * (dynamic or plant) + PlantActionFields._fields * plant
