"""The steps by which `flatten` and `flatten_costs` turn expressions into primitives.

Start at `translation`, which walks the tree and writes into an `Encoding`.
"""
