"""The parties' entries, which an inviter's file leaves open and each party fills in for itself."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from accord.core.wording import quoted
from accord.scenarios.reading.node import Entry, Node


def by_name(node: Node, what: str) -> Node:
    """The mapping from names to entries. A list of names stands for one with empty entries."""
    if not isinstance(node.content, list):
        return node
    entries: dict[str, Entry] = {}
    for item in node.content:
        if (name := item.name(f"each name in {what}")) in entries:
            raise item.error(f"{quoted(name)} is listed twice in {what}")
        entries[name] = Entry(item, replace(item, content={}))
    return replace(node, content=entries)


def refuse_private(parties: Node, what: str, private: Sequence[str]) -> None:
    """Every invitation is made from the inviter's file, so no entry may have these keys."""
    for name, (_, entry) in parties.entries(what).items():
        for word, (key, _) in entry.keyed(f"the entry of {quoted(name)}", private).items():
            if word in private:
                raise key.error(
                    f"'{word}' is private to {quoted(name)}, and the terms are public; remove it,"
                    f" and let {quoted(name)} give it to `accord join --data`"
                )


def refuse_misplaced(
    entry: Node, party: str, others: Collection[str], own: Sequence[str], public: Sequence[str]
) -> None:
    """Says what is wrong with a file that has more than a party's `own` keys.

    The `public` keys are those at the top of a whole problem.
    """
    wanted = f"give only the keys that would stand under {quoted(party)}"
    entries = entry.keyed(f"the entry of {quoted(party)}", (*own, *public, "kind"))
    if "kind" in entries:
        raise entries["kind"].key.error(f"'kind' belongs in a whole problem; {wanted}")
    for word, (key, _) in entries.items():
        if word in own:
            continue
        if word == party:
            raise key.error(f"leave out the name, and {wanted}")
        if word in others:
            raise key.error(
                f"this is the entry of {quoted(word)}, but the invitation is for {quoted(party)}"
            )
        if word in public:
            raise key.error(f"only the terms can set '{word}'; {wanted}")
