"""Whether the members fall into scenarios, in the same words wherever that is asked."""

from compute import contours

from .caption.picture import Verdict

_FAINT = 0.1  # a chance below this, though not significant, is worth a word
_UNBROKEN = "The members bunch no more than chance would have it"


def verdict_on(found: contours.Grouping, origin: str = "", remark: str = "") -> Verdict:
    """``remark`` is a sentence to follow the reason."""
    headline, reason = _in_words(found)
    doubtful = found.verdict in ("none", "unknown")
    return Verdict(headline, f"{reason} {remark}".strip(), origin, doubtful)


def _in_words(found: contours.Grouping) -> tuple[str, str]:
    if found.count == 1:
        return "No distinct scenarios", "The members do not differ here."
    share = f"explain {found.explained:.0%} of the variance"
    if found.verdict == "unknown":
        reason = f"It takes {contours.FEWEST_TO_JUDGE} members to tell scenarios from chance."
        return "Too few members to judge", reason
    if found.verdict == "none":
        faint = (found.chance or 0) < _FAINT
        reason = "There is a hint of groups, too faint to trust" if faint else _UNBROKEN
        return "No distinct scenarios", f"{reason} (p={found.chance:.2f})."
    if found.verdict == "overlapping":
        reason = "The members bunch more than chance would have it, but some lie in between."
        return f"{found.count} overlapping scenarios", f"{reason} The scenarios {share}."
    if found.count != found.suggested:
        reason = f"Clear gaps part the members into {found.suggested}."
        return f"{found.count} scenarios, as you chose", f"{reason} These {found.count} {share}."
    return f"{found.count} distinct scenarios", f"Clear gaps lie between them, and they {share}."
