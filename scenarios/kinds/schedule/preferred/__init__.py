"""`--algorithm pbs1` and `pbs2`: one agent takes the whole schedule, and searches by preferences.

`shop.py` states the problem as activities, and refuses what those cannot express. `search.py` has
the searches, and `scenario.py` is what the commands see.
"""
