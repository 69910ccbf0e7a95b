"""Job shops in the text format of the OR-Library."""
