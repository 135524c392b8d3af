"""The event loop. ``moments`` is the loop itself, and what only some shops need lies behind ``hooks``."""
