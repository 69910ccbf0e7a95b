"""What a curious party can work out from a run on a job shop, for `shop_leaks.py`."""
