"""Plans for the floor, new plans for a shop that is under way, and the size of the fleet. Imports ``methods``."""
