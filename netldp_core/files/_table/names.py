"""What the name of a column says about its contents."""

import re
from collections.abc import Sequence
from itertools import permutations

PAIRS = "source target, src dst, src dest, src tgt, source destination, from to, i j, u v, "
PAIRS += "sender receiver, sender recipient, caller callee, ego alter"
KINDS = "user item, user movie, user film, user product, customer product"
TIMES = {"t", "ts", "time", "timestamp", "date", "datetime", "unixts", "unixtime", "day", "when"}
WEIGHTS = {"weight", "w", "rating", "count", "value", "amount"}

_WHEN = "(time|timestamp|date|datetime|valid)"
_AFTER = f"({_WHEN}|ts?|at|on|day|week|month|year|utc|m?s|sec(ond)?s?)*"
_START = re.compile(rf"({_WHEN}|ts?)?(start(ed|s)?|begin|onset|since){_AFTER}")
_END = re.compile(rf"({_WHEN}|ts?)?(end(ed|s)?|stop|finish(ed)?|until|terminus|expir\w+){_AFTER}")
_DATE = re.compile(r"date|datetime|timestamp|(event|edge|contact|interaction|message)time")


def key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def words(name: str) -> list[str]:
    """Split from_address, fromAddress and "From address" alike."""
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())


def _ends_with(name: str, form: re.Pattern[str]) -> bool:
    parts = words(name)
    return any(form.fullmatch("".join(parts[k:])) for k in range(len(parts)))


def is_start(name: str) -> bool:
    return _ends_with(name, _START) or bool(re.fullmatch(f"{_WHEN}?from{_WHEN}?", key(name)))


def is_end(name: str) -> bool:
    return _ends_with(name, _END) or bool(re.fullmatch(f"{_WHEN}?to{_WHEN}?", key(name)))


def is_time(name: str) -> bool:
    """Whether a longer name is that of a time: call_date is, but travel_time need not be."""
    return is_start(name) or (_ends_with(name, _DATE) and not is_end(name))


def is_duration(name: str) -> bool:
    return "duration" in key(name) or "dur" in words(name)


def is_weight(name: str) -> bool:
    others = {"weights", "counts", "n", "num", "freq", "frequency", "strength", "score", "sign"}
    return bool({*words(name)} & {*WEIGHTS, *others, "present", "active"})


def pair(names: Sequence[str], pairs: str) -> list[int]:
    """Find the two ends in a header, as in FromNodeId and ToNodeId, or person1 and person2."""
    keys = [re.sub(r"(?<=.)(node)?(id)?$", "", key(name), count=1) for name in names]
    known = [both.split() for both in pairs.split(",")]
    if pairs is PAIRS:
        stems = ("node", "id", "user", "person", "actor")
        known += [[stem + a, stem + b] for stem in stems for a, b in ("12", "ab")]
    found = [p for p in known if all(keys.count(word) == 1 for word in p)]
    return [keys.index(word) for word in found[0]] if len(found) == 1 else []


def longer_pair(names: Sequence[str]) -> list[int]:
    """Find two names that differ only in the words for the ends, as src_ip and dst_ip do."""
    known = [both.split() for both in PAIRS.split(",")]
    sides = {word for both in known for word in both}
    split = {k: words(name) for k, name in enumerate(names) if not is_start(name)}
    found = [
        [a, b]
        for a, b in permutations([k for k in split if sides & {*split[k]}], 2)
        for source, target in known
        if source in split[a] and [target if w == source else w for w in split[a]] == split[b]
    ]
    return found[0] if len(found) == 1 else []
