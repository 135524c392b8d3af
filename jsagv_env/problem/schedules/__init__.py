"""A schedule, the decisions behind it, and all that is measured of it."""
