"""A swarm folder's parties, each as a process of its own."""

import json
import signal
from contextlib import AsyncExitStack, ExitStack

from accord.agents.runtime import launcher
from accord.agents.runtime.folders.folder import read_agent
from accord.agents.runtime.run_control import RunControl
from accord.broker import topics
from accord.cli.main import main

from support.brokers import listener, wait_until
from support.commands import finished, started


def split(out, *arguments):
    assert main(["split", *map(str, arguments), "--out", str(out)]) == 0
    return out


async def simulate(folder):
    """The outcome of a swarm folder, with all its agents in this process."""
    agent_inputs = [read_agent(own).pinned_input(own) for own in folder.glob("agents/*")]
    async with AsyncExitStack() as stack:
        swarm = launcher.Swarm(launcher.SwarmConfig(transport="sim"), stack, fork_server=None)
        return await swarm.ask(agent_inputs, RunControl(60), {}, None, final=True)


class Swarm(ExitStack):
    """Starts the parties of `folder` at the broker `url`, and kills those that outlive it.

    With `fresh`, each is a new interpreter, and so has its own imports and hash seed.
    """

    def __init__(self, folder, url, fresh=False):
        super().__init__()
        self.folder, self.url, self._fresh = folder, url, fresh
        self.run = json.loads((folder / "convener" / "convener.json").read_text())["run"]
        self.folders = {
            json.loads(path.read_text())["brief"]["agent"]: path.parent
            for path in sorted(folder.glob("agents/*/agent.json"))
        }
        self.agents = {}

    def start(self, *arguments, **options):
        options = {"fresh": self._fresh, **options}
        command = started(*arguments, "--broker", self.url, "--wait", 120, **options)
        return self.enter_context(command)

    def agent(self, name, *arguments, **options):
        self.agents[name] = self.start("agent", self.folders[name], "--json", *arguments, **options)
        return self.agents[name]

    def other_agents(self, *arguments):
        """Those that have not been started."""
        for name in self.folders.keys() - self.agents.keys():
            self.agent(name, *arguments)

    def convener(self, *arguments):
        return self.start("convene", self.folder, "--json", *arguments)

    def login(self, name):
        """Of an agent, or else of `convener` or `watcher`."""
        directory = self.folders.get(name, self.folder / name)
        user = topics.level(name) if name in self.folders else name
        return user, (directory / "password").read_text().strip()

    def subscribe(self, broker):
        return self.enter_context(listener(broker, "accord/#", self.login("watcher")))

    def freeze(self, name, subscriber):
        """Let an agent join a convener that is up, and stop it: no answer can be confirmed."""
        self.agent(name)
        await_message(subscriber, f"/{name}/convener/hello")
        self.agents[name].send_signal(signal.SIGSTOP)

    def assert_valid_answer(self, convener, *problem):
        """Have `accord check` judge the convener's result together with every agent's."""
        arguments = []
        for number, process in enumerate([convener, *self.agents.values()]):
            done = finished(process)
            assert done.returncode == 0, done.stderr
            path = self.folder / f"result-{number}.json"
            path.write_text(done.stdout)
            arguments += ["--result", path]
        assert main(["check", *map(str, [*problem, *arguments])]) == 0


def await_message(subscriber, ending):
    wait_until(lambda: any(topic.endswith(ending) for topic, _ in subscriber.heard))


def await_log(process, words):
    """Read a process's standard error up to the line with these words."""
    seen = []
    # One character at a time, so that `communicate` later misses nothing that was buffered.
    while not seen or words not in seen[-1]:
        line = b""
        while not line.endswith(b"\n"):
            line += (byte := process.stderr.buffer.raw.read(1))
            assert byte, f"{words!r} is not in {seen}"
        seen.append(line.decode())
    assert not any("Traceback" in line for line in seen), seen
    return seen[-1]
