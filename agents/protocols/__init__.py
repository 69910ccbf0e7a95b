"""The protocols by which agents reach an answer. `interface.py` says what each must offer."""
