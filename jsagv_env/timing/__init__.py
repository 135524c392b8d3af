"""When a trip and an operation happen. Each thing that can delay them has a module, and ``placing`` joins them."""

# ruff: noqa: F401
from .changeovers import CHANGEOVER, changeover_time, changeovers_in
from .decisions import Decision, Entry, begins, ends, takes_job
from .outages import OUTAGE, expected_end, outages_of, paused, span, worked
from .placing import place_operation, place_trip, set_up
from .ticks import POSITION, in_ticks, once_for_a_shop
from .timeline import Timeline
