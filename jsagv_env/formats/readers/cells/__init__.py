"""From a file to rows of cells, and from a cell to a name, a number or a date."""
