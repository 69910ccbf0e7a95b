"""Certificates for TLS, and the settings with which Mosquitto uses them."""

import trustme

_SUBJECTS = {"server": "127.0.0.1 broker.invalid", "client": "sales.example"}


def write_pems(folder):
    """Our own authority and a foreign one each issue a server's and a client's certificate."""
    for name, authority in {"own": trustme.CA(), "foreign": trustme.CA()}.items():
        authority.cert_pem.write_to_path(folder / f"{name}-ca")
        for role, subjects in _SUBJECTS.items():
            issued = authority.issue_cert(*subjects.split())
            issued.cert_chain_pems[0].write_to_path(folder / f"{name}-{role}")
            issued.private_key_pem.write_to_path(folder / f"{name}-{role}.key")
    return folder


def tls_settings(pems, server="own-server", clients=False):
    return (
        f"cafile {pems}/own-ca\ncertfile {pems}/{server}\nkeyfile {pems}/{server}.key\n"
        f"require_certificate {str(clients).lower()}"
    )
