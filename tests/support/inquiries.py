"""Simulated swarms whose convener lists solutions."""

from dataclasses import replace

from accord.broker.messages import CONVENER

from support.swarms import AuditedSwarm


class ListingSwarm(AuditedSwarm):
    def __init__(self, subproblems, seed, fault_model, question=None, **options):
        self._fields = {"lists": True, **(question or {})}
        super().__init__(subproblems, seed, fault_model, **options)

    def listed(self, until=3600):
        """The agreed values of each thing that the convener finds before that virtual time."""
        convener, found = self.convener, []
        while not convener.finished and self.simulator.now < until and self.simulator.advance():
            if convener.found:
                agreed = convener.found.agreed.values()
                found.append({name: value for own in agreed for name, value in own.items()})
                convener.go_on()
                self.simulator.wake(CONVENER)
        return found

    def _question(self):
        return replace(super()._question(), **self._fields)
