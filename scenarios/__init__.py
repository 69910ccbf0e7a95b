"""Problems in the user's terms: how each is read, divided among agents, checked and presented.

scenario.py     what every kind of problem implements; start here
registry/       the one table of kinds and formats, with those of plugins
kinds/          a package for each kind of problem
formats/        a package for each of other people's file formats
lazy.py         how a kind or format names its code without importing it
loading.py      recognises the user's files, and calls their reader
stored.py       reads agent inputs and public views back from a swarm folder
generating.py   what the generators of random problems share
reading/        text, YAML, JSON, CSV and PDDL, with the line of each value
results/        how a result is made, checked, drawn and written
"""
