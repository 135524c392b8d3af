"""The live shop: orders arrive, and whatever falls idle picks from what is waiting.

``rules`` and ``streams`` say what is played, and load no compiler. ``loop/`` is the event loop, ``playing`` is one
run of it, and ``simulation`` and ``lanes`` have many runs.
"""
