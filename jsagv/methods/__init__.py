"""Methods by name, and how each kind of method makes a schedule. Imports no other folder of ``jsagv``."""

from .own_policy import Policy as Policy
