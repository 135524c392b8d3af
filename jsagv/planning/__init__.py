"""Plans for the floor, new plans for a shop that is under way, and the size of the fleet. Imports ``methods``."""

from jsagv_env.moved import moved_from

__getattr__ = moved_from(__name__)
