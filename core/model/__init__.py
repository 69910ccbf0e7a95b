"""A problem as users state it, its division into subproblems, and its checker."""
