"""When a trip and an operation happen. Each thing that can delay them has a module, and ``placing`` joins them."""

# ruff: noqa: F401
from .batteries import NO_CHARGER, TOPS_UP, is_served, is_short, needed_level, outlook
from .buffers import first_pickup, is_full, leave, place_free
from .changeovers import CHANGEOVER, changeover_time
from .decisions import Decision, Entry, Manner, begins, ends, takes_job
from .fleet import (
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
from .haulage import DAWDLES, DETOURS, STEP_TRIP, make_step_trip, retrace, step_errand
from .limited_replay import ANY_AGV, DONE, STUCK, Run, place_wanted
from .limits import limits_at
from .links import links_of
from .outages import OUTAGE, expected_end, outages_of, paused, span, worked
from .pauses import next_pause, worked_between, working_span
from .placing import addresses_for_pauses, place_operation, place_trip, set_up
from .replay import TASK, Floor
from .reservations import RESERVATION
from .spans import changeovers_in, span_on, timed_span, working_time
from .ticks import POSITION, in_ticks, limit_tables, once_for_a_shop
from .timeline import Deadlock, Timeline, new_floor
