"""Every file in and out, through ``loading`` and ``writing``. Imports ``problem``, ``shops`` and ``timing``."""
