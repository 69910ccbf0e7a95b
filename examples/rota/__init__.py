"""A new kind of problem, as a plugin: one person is on duty each day.

ACCORD_PLUGINS=examples/rota accord solve examples/rota/week.yaml
"""

from accord.scenarios.kinds import Kind, Stored

from .files import GENERATOR, SCHEMA, read
from .scenario import PersonInput, RotaView

KINDS = [
    Kind(
        "rota",
        read=read,
        schema=lambda: SCHEMA,
        generators=lambda: [GENERATOR],
        agent_inputs=[Stored("rota", lambda: PersonInput, editable="person")],
        public_view=Stored("rota", lambda: RotaView),
    )
]
