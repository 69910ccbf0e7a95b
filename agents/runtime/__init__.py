"""Runs agents and their convener in real processes. The API and the commands both stand on this.

From the caller downwards:

- `session` solves a problem and its later states, and checks each answer.
- `launcher` keeps one swarm alive from question to question, and kills it if it is stuck.
- `runner` puts one question to the swarm, on one of the `backends`: MQTT or the simulator.
- `hosts` are the processes in which the agents run, and the fork server that starts them.
- `nodes` wrap an agent and the convener for a transport.

`run_control` carries the time limit and Ctrl-C through all of these.
"""
