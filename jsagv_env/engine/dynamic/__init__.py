"""The shop where things go wrong: an episode's luck, its true times, and what may be known of them."""
