"""Agents for the live shop: a scorer of candidates that runs inside its loop, and a selector of rules."""
