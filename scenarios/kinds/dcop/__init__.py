"""What pyDCOP's and FRODO's files share: variables with owners, and a sum of cost functions."""
