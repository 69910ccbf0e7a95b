"""A party's folder: its files, how an invitation makes it, and the agent that runs from it."""
