"""Seeds named by their purpose, so that no result depends on the order of the work."""

import hashlib
import json

MAX_SEED = 2**63 - 1


def derive_seed(seed: int, *purpose: str | int) -> int:
    """Return a 63-bit seed that depends on the arguments and on nothing else."""
    digest = hashlib.sha256(json.dumps([seed, *purpose]).encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 1
