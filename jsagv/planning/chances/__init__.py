"""How a plan fares when times vary."""
