"""`kind: meetings`: people with working hours and busy times agree on when to meet."""
