"""What each floor limit does to times, the deadlock guard, and the ``LimitState`` that they all share."""
