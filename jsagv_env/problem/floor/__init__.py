"""The limits of a real floor: how each is given, what makes it valid, and how a schedule fares under it."""
