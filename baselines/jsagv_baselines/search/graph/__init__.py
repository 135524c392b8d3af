"""The searches on the graph of all tasks: a tabu search on the machines, and an annealing with the AGVs."""
