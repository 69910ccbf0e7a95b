"""Graph colouring, from DIMACS `.col` files."""
