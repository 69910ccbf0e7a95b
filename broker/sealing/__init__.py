"""Keys and seals. All ciphers are libsodium's, through PyNaCl, which is imported only when used.

- `keyring` has the session key of one process, with which it seals data and draws masks.
- `identity` has the lasting key of a party, which signs its session keys, and which others pin.
- `links` seals and opens whole messages between two sessions.
- `node` does so for all that an agent or the convener sends and receives.
"""
