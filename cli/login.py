"""The broker that a command's arguments name."""

from argparse import Namespace

from accord.broker.address import Address, Login


def broker_address(arguments: Namespace, stored: Login | None = None) -> Address:
    """Options override the environment, which overrides a swarm folder's credentials."""
    given = Login(
        arguments.username,
        arguments.password_file,
        arguments.ca_file,
        arguments.cert_file,
        arguments.key_file,
    )
    login = given.over(Login.from_environment())
    if stored and (complete := login.over(stored)).has_password:
        login = complete
    return Address.parse(arguments.broker, login)
