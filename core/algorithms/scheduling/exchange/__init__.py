"""What the schedulers tell each other: `news` of times, and `totals` of costs.

On a sealed ring, news goes only to the `audience` that needs it, and totals are worked out from
secret `shares`. A ring with an agent of an earlier release is open, and both are broadcast there.
"""
