"""For sums, where AGVs are no bottleneck: an annealing on one list of all operations, with moves of whole jobs."""
