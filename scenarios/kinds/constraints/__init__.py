"""`kind: constraints`: agents bring variables and constraints of their own."""
