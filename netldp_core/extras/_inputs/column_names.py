"""What the name of a column says about its contents: one vocabulary, for files and for tables."""

import re
from collections.abc import Sequence
from itertools import permutations

Pairs = Sequence[tuple[str, str]]

#: Names for the two ends of an edge between nodes of one kind.
ENDS: Pairs = [
    ("source", "target"),
    ("source", "destination"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("from", "to"),
    ("i", "j"),
    ("u", "v"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("caller", "callee"),
    ("ego", "alter"),
]
_STEMS = ["node", "id", "user", "person", "actor"]
_NUMBERED_ENDS: Pairs = [(stem + a, stem + b) for stem in _STEMS for a, b in ("12", "ab")]
#: Names for the two ends when they are of two kinds.
KINDS: Pairs = [
    ("user", "item"),
    ("user", "movie"),
    ("user", "film"),
    ("user", "product"),
    ("customer", "product"),
]
_NODE_WORDS = {word for both in (*ENDS, *_NUMBERED_ENDS, *KINDS) for word in both}

TIMES = {"t", "ts", "time", "timestamp", "date", "datetime", "unixts", "unixtime", "day", "when"}
#: Units of the calendar, from the longest. One may be the time, or only a part of it.
CALENDAR = ["year", "quarter", "month", "week", "day", "hour"]
_STEPS = {"step", "timestep", "snapshot", "wave", "period", "frame"}
WEIGHTS = {"weight", "w", "rating", "count", "value", "amount"}
_LIKE_WEIGHTS = {"weights", "counts", "n", "num", "freq", "frequency", "strength", "score", "sign"}
_LIKE_PRESENCE = {"present", "active"}
_LENGTHS = {"length", "elapsed", "secs", "seconds", "mins", "minutes", "hours", "days", "weeks"}
_LENGTHS |= {"months", "years"}
_UNITS = {
    "ms": "ms|millis|milliseconds",
    "s": "s|secs?|seconds?",
    "min": "mins?|minutes?",
    "h": "h|hrs?|hours?",
    "D": "d|days?",
    "W": "weeks?",
    "": "m|us|ns|months?|years?",  # not of one length, or not certain
}

_WHEN = "(time|timestamp|date|datetime|valid)"
_AFTER = f"({_WHEN}|ts?|at|on|day|week|month|year|utc|m?s|sec(ond)?s?)*"
_START = re.compile(rf"({_WHEN}|ts?)?(start(ed|s)?|begin|onset|since){_AFTER}")
_END = re.compile(rf"({_WHEN}|ts?)?(end(ed|s)?|stop|finish(ed)?|until|terminus|expir\w+){_AFTER}")
_FROM = re.compile(f"{_WHEN}?from{_WHEN}?")
_TO = re.compile(f"{_WHEN}?to{_WHEN}?")
_DATE = re.compile(r"date|datetime|timestamp|(event|edge|contact|interaction|message)time")
_CLOCK = re.compile("time|clock|hour|zeit|heure|hora")
_SIGNED = re.compile("sign|rating|vote|score|weighted")


def key(name: str) -> str:
    """Keep only a name's letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", name.casefold())


def words(name: str) -> list[str]:
    """Split from_address, fromAddress and "From address" alike."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W_]+", spaced.casefold())


def _ends_with(name: str, form: re.Pattern[str]) -> bool:
    parts = words(name)
    return any(form.fullmatch("".join(parts[k:])) for k in range(len(parts)))


def _stem(name: str) -> str:
    """Shorten FromNodeId to "from"."""
    return re.sub(r"(?<=.)(node)?(id)?$", "", key(name), count=1)


def is_node(name: str) -> bool:
    return _stem(name).removesuffix("address") in _NODE_WORDS


def is_start(name: str) -> bool:
    return _ends_with(name, _START) or bool(_FROM.fullmatch(key(name)))


def is_end(name: str) -> bool:
    """Whether a name is that of the time at which a tie ends."""
    return _ends_with(name, _END) or bool(_TO.fullmatch(key(name)))


def is_time(name: str) -> bool:
    """Whether a longer name is that of a time: call_date is, but travel_time need not be."""
    return is_start(name) or (_ends_with(name, _DATE) and not is_end(name))


def is_time_axis(name: str) -> bool:
    """Whether an axis, or a column among measurements, is named for time."""
    singular = key(name).removesuffix("s")
    is_known = key(name) in TIMES or singular in {*TIMES, *CALENDAR, *_STEPS}
    return is_known or _ends_with(name, _DATE)


def is_clock(name: str) -> bool:
    """Whether a name could be that of a time of day."""
    return bool(_CLOCK.search(key(name)))


def is_duration(name: str) -> bool:
    return "duration" in key(name) or "dur" in words(name)


def is_length(name: str) -> bool:
    """Whether a name could be a duration's, as "days" could, and "last day" could not."""
    return is_duration(name) or not _LENGTHS.isdisjoint(words(name))


def units(name: str) -> list[str]:
    """List the units of time that a name mentions. One that cannot be used is listed as ""."""
    return [
        unit
        for unit, form in _UNITS.items()
        if any(re.fullmatch(form, word) for word in words(name))
    ]


def is_weight(name: str) -> bool:
    return not (WEIGHTS | _LIKE_WEIGHTS | _LIKE_PRESENCE).isdisjoint(words(name))


def is_signed(name: str) -> bool:
    """Whether -1 under this name is an opinion, and not the removal of a tie."""
    return bool(_SIGNED.search(name.lower()))


def ends(names: Sequence[str]) -> list[int]:
    """Find the source and the target, as in FromNodeId and ToNodeId, or person1 and person2."""
    found = _only_pair(names, [*ENDS, *_NUMBERED_ENDS])
    # Data sets of interactions write "u, i". Those letters count only if nothing else does.
    return found or ([] if kinds(names) else sorted(_only_pair(names, [("u", "i")])))


def kinds(names: Sequence[str]) -> list[int]:
    """Find two kinds of node, as in userId and movieId."""
    return _only_pair(names, KINDS)


def _only_pair(names: Sequence[str], pairs: Pairs) -> list[int]:
    stems = [_stem(name) for name in names]
    found = [both for both in pairs if all(stems.count(word) == 1 for word in both)]
    if len(found) != 1:
        return []
    return [stems.index(word) for word in found[0]]


def longer_ends(names: Sequence[str]) -> list[int]:
    """Find two names that differ only in the words for the ends, as src_ip and dst_ip do."""
    end_words = {word for both in ENDS for word in both}
    candidates = {
        k: words(name)
        for k, name in enumerate(names)
        if not is_start(name) and not end_words.isdisjoint(words(name))
    }
    found = []
    for first, second in permutations(candidates, 2):
        for source, target in ENDS:
            swapped = [target if word == source else word for word in candidates[first]]
            if source in candidates[first] and swapped == candidates[second]:
                found.append([first, second])
    return found[0] if len(found) == 1 else []
