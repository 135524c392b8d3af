"""The compiled engine. ``Batch`` is its front door; the other modules hold its tables and kernels."""
