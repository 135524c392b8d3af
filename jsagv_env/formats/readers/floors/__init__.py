"""Floors: from-to charts, lists of tracks or coordinates, and fleet managers' files."""
