"""When a trip and an operation happen. ``placing`` times one of them, and ``limits/`` has what can hold it up."""

# ruff: noqa: F401
from ..moved import moved_from
from .changeovers import CHANGEOVER, changeover_time
from .decisions import Decision, begins, ends, resource_of, takes_job
from .limited_replay import ANY_AGV, STUCK, Run, place_wanted
from .limits.batteries import Errand, by_way_of, is_served, is_short, needed_level, outlook
from .limits.begun import is_kept
from .limits.buffers import change_places, first_pickup, is_full, leave, place_free
from .limits.deadlocks import PROBE, ROOM, TRIED, Guard, add_job, add_links, find_way_out, is_safe, open_guard
from .limits.driving import STEP_TRIP, carry, charge_at, fetch, make_step_trip, retrace, step_errand
from .limits.links import links_of, ready_after_links
from .limits.movements import movements_of, tracks_taken, written_down
from .limits.pauses import next_pause, walk, worked_between, working_span
from .limits.pins import pinned_start
from .limits.resources import hold, in_use_at, last_change, span_in_a_gap
from .limits.roads import pin_roads, roads_at
from .limits.state import EMPTY_STATE, LimitState, Shapes, copy_state, new_stack, pin_stack, stack_at, state_in
from .limits.tables import limits_at, pin_limits
from .limits.toolings import changeover_between, family_of, needs_of_setup, needs_of_work, setup_names, setup_on
from .limits.waits import is_in_days, ready_after_days, ready_after_wait, wait_ticks
from .luck import (
    SCENARIO,
    comes_later,
    draw_arrival,
    draw_factors,
    draw_repair,
    draw_uptime,
    factors_of,
    failing_unit,
    failure_law,
    failures_in_paces,
    luck_of_seed,
    scenario_table,
)
from .outages import OUTAGE, expected_end, outages_of, paused, span, worked
from .placing import addresses_for_pauses, place_changeover, place_operation, place_trip, set_up
from .replay import DONE, TASK, Replay, is_instant, new_replay
from .spans import TimedChangeover, changeovers_in, span_on, timed_span, working_time
from .ticks import POSITION, in_ticks, limit_tables, once_for_a_shop
from .timeline import Deadlock, Rehearsed, Timeline

__getattr__ = moved_from(__name__)
