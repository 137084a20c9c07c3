"""The arguments `timeout` and `memory`."""

import re

Limits = tuple[float | None, int | None]
Memory = int | str | None

NO_LIMITS: Limits = (None, None)
_SIZE = re.compile(r"\s*(\d+(?:\.\d+)?)\s*([KMGT]?)(?:I?B)?\s*", re.IGNORECASE)


def limits(timeout: float | None, memory: Memory) -> Limits:
    """Check both, and give them as seconds and bytes."""
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"timeout must be a number of seconds, not {timeout!r}")
    return timeout, None if memory is None else _bytes(memory)


def _bytes(memory: int | str) -> int:
    if not isinstance(memory, str):
        size: float = memory
    elif found := _SIZE.fullmatch(memory):
        size = float(found[1]) * 1024 ** " KMGT".index(found[2].upper() or " ")
    else:
        size = 0
    if not size >= 2**20:
        raise ValueError(f"memory must be at least 1M, in bytes or as in '300M', not {memory!r}")
    return int(min(size, 2**63))
