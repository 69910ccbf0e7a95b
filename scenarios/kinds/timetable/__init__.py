"""CSPLib problem 046: meetings of one slot each, with travel time between them."""
