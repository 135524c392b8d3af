"""What a shop and a schedule are, what makes them valid, and their measures. Imports no other folder."""

from ..moved import moved_from

__getattr__ = moved_from(__name__)
