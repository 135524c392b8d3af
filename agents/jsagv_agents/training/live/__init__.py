"""How agents for the live shop learn."""
