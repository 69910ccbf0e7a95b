"""The protocols by which agents reach an answer. They take turns.

`interface.py` says what a protocol does in an agent, `policy.py` what it does in the convener, and
`table.py` lists the protocols.
"""
