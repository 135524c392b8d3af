"""What pauses, waits, links and buffers do to an episode. The step calls this by address, and only for such a shop."""
