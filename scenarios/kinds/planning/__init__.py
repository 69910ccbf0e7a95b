"""Planning with actions, some of whose facts and objects are private to an agent."""
