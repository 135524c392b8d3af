"""The search on a shop with limits: simulated annealing over the order of all tasks, which the replay times."""
