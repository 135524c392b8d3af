"""When a trip and an operation happen. Each thing that can delay them has a module, and ``placing`` joins them."""

# ruff: noqa: F401
from .changeovers import CHANGEOVER, changeover_time
from .decisions import Decision, Driving, Entry, begins, ends, takes_job
from .limited_replay import ANY_AGV, DONE, STUCK, Run, place_wanted
from .limits.batteries import NO_CHARGER, TOPS_UP, is_served, is_short, needed_level, outlook
from .limits.buffers import first_pickup, is_full, leave, place_free
from .limits.driving import LEAVES_LATE, MAY_DETOUR, STEP_TRIP, make_step_trip, retrace, step_errand
from .limits.links import links_of
from .limits.pauses import next_pause, worked_between, working_span
from .limits.reservations import RESERVATION
from .limits.roads import (
    CHARGE,
    DRIVE,
    LABEL,
    TOTALS,
    Fleet,
    copy_reservations,
    label_count,
    movements_of,
    new_fleet,
    roads_at,
    tracks_taken,
    written_down,
)
from .limits.tables import limits_at
from .outages import OUTAGE, expected_end, outages_of, paused, span, worked
from .placing import addresses_for_pauses, place_operation, place_trip, set_up
from .replay import TASK, Replay
from .spans import changeovers_in, span_on, timed_span, working_time
from .ticks import POSITION, in_ticks, limit_tables, once_for_a_shop
from .timeline import Deadlock, Timeline, new_replay
