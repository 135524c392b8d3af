"""What an agent sees of an episode: the flat observation with its fields, and the graph."""
