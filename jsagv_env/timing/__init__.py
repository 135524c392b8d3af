"""When a trip and an operation happen. Each thing that can delay them has a module, and ``placing`` joins them."""

# ruff: noqa: F401
from .buffers import first_pickup, is_full, leave, place_free
from .changeovers import CHANGEOVER, changeover_time
from .decisions import Decision, Entry, begins, ends, takes_job
from .limited_replay import ANY_AGV, DONE, STUCK, Run, place_wanted
from .limits import limits_at
from .links import links_of
from .outages import OUTAGE, expected_end, outages_of, paused, span, worked
from .pauses import next_pause, worked_between, working_span
from .placing import addresses_for_pauses, place_operation, place_trip, set_up
from .replay import TASK, Floor
from .spans import changeovers_in, span_on, timed_span
from .ticks import POSITION, in_ticks, once_for_a_shop
from .timeline import Deadlock, Timeline, new_floor
