"""What a shop and a schedule are, what makes them valid, and their measures. Imports no other folder."""
