"""Results: how they are made, checked, drawn and written."""
