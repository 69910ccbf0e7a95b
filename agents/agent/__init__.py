"""One party's agent: it follows the convener from epoch to epoch, and reports its state."""
