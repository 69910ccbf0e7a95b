"""Plans that trade length against compromise: files of `kind: flexible-plan`."""
