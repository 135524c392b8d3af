"""The checker's parts for the limits of a floor."""
