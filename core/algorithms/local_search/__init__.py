"""What the repair search needs to know of a part: what a change of one value would cost."""
