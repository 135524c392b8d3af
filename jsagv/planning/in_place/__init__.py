"""Work that a planner holds in place: a frozen zone, and pins."""
