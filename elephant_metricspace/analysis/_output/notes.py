"""What about the trials themselves a reader of any result should know."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ..._input.messages import listing, option
from ..._results import LEVEL, n_draws, sessions_of
from ...decoding._neighbours import ORDER_LEVEL

Settings = Mapping[str, Any]


def notes_on_design(settings: Settings, takes_shifts: bool = True) -> list[str]:
    """Those on copies come first, since they spoil every number."""
    if "sessions" in settings:
        return _by_session(settings, takes_shifts)
    notes = [describe_copies(copies)] if (copies := settings.get("copied_trials")) else []
    notes += [*_drift(settings, takes_shifts), *_draws(settings)]
    if settings.get("pseudo_population"):
        notes.append("these neurons were not recorded together, so they have no noise correlations")
    if settings.get("n_spikes") == 0:
        notes.append("there are no spikes; check the window")
    return notes


def _by_session(settings: Settings, takes_shifts: bool) -> list[str]:
    """A note that differs between sessions only in its numbers is given once."""
    alike = defaultdict(list)
    for name, own in sessions_of(settings).items():
        for note in notes_on_design(own, takes_shifts):
            alike[re.sub(r"\(.*?\)|[\d.]", "", note)].append((name, note))
    notes = []
    for (name, note), *others in alike.values():
        likewise = f" (and likewise in {listing([x for x, _ in others], 8)})" if others else ""
        notes.append(f"in session {name!r}{likewise}, {note}")
    return notes


def describe_copies(copies: Sequence[int]) -> str:
    """It serves as a warning too."""
    return (
        f"{len(copies)} trial(s) are copies of others, or overlap them almost wholly (trial "
        f"{listing(copies, 4)}). Each test takes them for independent, so it can show an effect "
        "that is not there. Keep one of each"
    )


def _drift(settings: Settings, takes_shifts: bool) -> Iterator[str]:
    danger = "so a slow drift of the recording can look like an effect"
    where = "their blocks" if settings["trial_blocks"] else "the session"
    order, neighbours = settings.get("order_p_value"), settings.get("neighbours_p_value")
    # With few shuffles, the least p that they can give must do.
    level = min(LEVEL, max(ORDER_LEVEL, 1 / (1 + n_draws(settings))))
    if order is not None and order <= level:
        sign = f"the classes are not mixed at random over {where} (p = {order:.2g})"
    elif neighbours is not None and neighbours <= ORDER_LEVEL:
        alike = "share their label" if "classes" in settings else "have similar values"
        sign = f"neighbouring trials {alike} more than by chance (p = {neighbours:.2g})"
    else:
        sign = None
    shifts, no_remedy = option("null", "shift"), "This test cannot allow for that"
    if sign:
        yield f"{sign}, {danger}. {f'Test with {shifts}' if takes_shifts else no_remedy}"
    if sessions := settings.get("drifting_sessions"):
        remedy = f"Test the sessions one by one, with {shifts}" if takes_shifts else no_remedy
        yield f"the classes come in runs in session {listing(sessions, 4)}, {danger}. {remedy}"


def _draws(settings: Settings) -> Iterator[str]:
    """What limits the p-values, or what they take for granted."""
    null, size, asked = settings.get("null", "shuffle"), n_draws(settings), settings["n_shuffles"]
    if null != "shuffle" and not settings["has_event_times"]:
        yield "the trials have no event_time, so shifts take their given order for that in time"
    least = settings.get("least_p_value") or 1 / (1 + size)
    if size and least * (1 + size) > 1.5:
        yield (
            f"the design repeats itself, so too few shifts are distinct: no p can be below "
            f"{least:.2g}"
        )
    elif size and (size < asked if asked != "auto" else not settings["stops_early"]):
        draws = "shifts" if null == "shift" else "shuffles"
        yield f"all {size} distinct {draws} were used, which limits p to {least:.2g} or more"
