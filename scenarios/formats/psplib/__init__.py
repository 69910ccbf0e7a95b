"""Single-mode projects in the `.sm` format of PSPLIB."""
