"""From the routes and orders that were read to the jobs of a shop."""
