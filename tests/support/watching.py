"""The messages of a simulated run, as a watcher receives them."""

from accord.agents.agent.agent import Agent
from accord.agents.convener.question import Question
from accord.agents.runtime.nodes.watchdog import Watchdog
from accord.agents.runtime.run_control import RunControl
from accord.broker import topics
from accord.broker.messages import Notice
from accord.broker.simulator import Simulator
from accord.cli.watch.recording import Publication, Recorder
from accord.core.settings import Settings
from accord.scenarios.loading import load
from accord.scenarios.scenario import Options

SCRIPT = "<script>alert(1)</script>"
IMAGE = '"><img src=x onerror=alert(2)>'

# Only 11:00 suits both, and it is neither the first nor the last choice of the one that decides.
MARKED_UP_WEEK = f"""
kind: meetings
timezone: Europe/Berlin
window: {{from: 2027-03-01, to: 2027-03-01}}
slot: 1h
hours: "09:00-13:00"
people:
  design: {{busy: [2027-03-01T09:00/10:00, 2027-03-01T12:00/13:00]}}
  '{IMAGE}': {{busy: [2027-03-01T10:00/11:00]}}
meetings:
  '{SCRIPT}': {{duration: 1h, attendees: [design, '{IMAGE}']}}
"""


def published(envelope, time, run="run"):
    return Publication(float(time), topics.topic(run, envelope), envelope.message.payload)


def simulated_traffic(*paths, disclose="domains", **options):
    """All the envelopes of a run with their times, and the convener's outcome."""
    scenario, traffic = load(paths, Options(**options)), []
    agents = [
        Agent(each.build(), Settings(disclose, is_repeatable=True), incarnation)
        for incarnation, each in enumerate(scenario.agent_inputs(), 1)
    ]
    watchdog = Watchdog(Question({agent.name: 0 for agent in agents}), RunControl(100), 1)
    watchdog.announce(Notice.fitting(scenario.public_view().to_json()))
    simulator = Simulator(
        [watchdog, *agents], listener=lambda envelope: traffic.append((envelope, simulator.now))
    )
    while not watchdog.finished:
        assert simulator.advance()
    return traffic, watchdog.convener.outcome()


def record(path, traffic):
    recorder = Recorder(path)
    for envelope, time in traffic:
        recorder.add(published(envelope, time))
    recorder.close()
    return path
