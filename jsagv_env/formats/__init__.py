"""Every file in and out; ``loading`` and ``writing`` are the ways through. Imports ``problem`` and ``shops``."""
