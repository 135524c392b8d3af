"""Plans for the floor, and new plans for a shop that is under way. Imports ``planners``, but not ``methods``."""
