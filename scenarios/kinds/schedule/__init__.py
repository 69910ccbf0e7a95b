"""Job, flow and open shops and projects, with one agent for each resource."""
