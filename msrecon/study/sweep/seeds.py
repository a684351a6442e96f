"""Seeds that depend on what a trial is, and not on when or where it runs."""

from __future__ import annotations

import hashlib
import json


def digest(*parts: object) -> str:
    """A hexadecimal fingerprint of JSON values, the same in every process and release."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def derive_seed(*parts: object) -> int:
    """A 48-bit seed, which spreadsheets and JSON readers keep exactly.

    >>> derive_seed(1, "ubiquitin", 0)
    225844677286594
    """
    return int(digest(*parts)[:12], 16)
