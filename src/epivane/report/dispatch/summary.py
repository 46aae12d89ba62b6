"""The opening sentences of the dispatch report."""

from collections import Counter

import numpy as np

from epivane.dispatch.decisions import NEAREST, Action, Dispatch
from epivane.dispatch.states import Need
from epivane.report.frame import plain_lines
from epivane.wording import counted, listed

CAUTION = "This is decision support for a dispatcher, not a validated medical device."


def dispatch_headlines(dispatch: Dispatch) -> list[str]:
    return plain_lines(dispatch_sentences(dispatch), dispatch.city.sources)


def dispatch_sentences(dispatch: Dispatch) -> list[str]:
    city, minutes = dispatch.city, dispatch.minutes()
    actions, wanting = (
        Counter(own.action for own in dispatch.decisions),
        int(city.wants_a_place.sum()),
    )
    placed, is_critical = int(np.isfinite(minutes).sum()), city.patients.need == Need.CRITICAL
    agreeing = " and agrees to go" * (Action.REFUSED in actions)
    if not wanting:
        lead = "No patient is to be taken to a hospital."
    elif placed == wanting:
        lead = f"Everyone who needs a place{agreeing} gets one: {counted(placed, 'patient')}."
    else:
        lead = (
            f"{wanting - placed:,} of {counted(wanting, 'patient')} in need of a place must wait."
        )
    sentences = [lead]
    if critical := int((is_critical & city.wants_a_place).sum()):
        sentences.append(_critical(dispatch, critical))
    if placed:
        via = f", {actions[Action.CT_THEN_HOSPITAL]:,} of them by way of a CT centre" * (
            Action.CT_THEN_HOSPITAL in actions
        )
        sentences.append(
            f"Those placed are in a bed in {np.nanmean(minutes):.0f} minutes on average{via}."
        )
    if reasons := Counter(own.reason for own in dispatch.decisions if own.reason):
        sentences.append(f"Waiting: {listed([f'{n:,} with {why}' for why, n in reasons.items()])}.")
    if actions[Action.STAY_HOME]:
        sentences.append(f"{counted(actions[Action.STAY_HOME], 'patient')} can stay home.")
    if refused := actions[Action.REFUSED]:
        grave = int((is_critical & ~city.patients.agrees).sum())
        sentences.append(
            f"{counted(refused, 'patient')} in need "
            f"refused{f', {grave:,} of them critical' * (grave > 0)}."
        )
    if dispatch.solution.timed_out:
        sentences.append(
            "The time limit was reached; another plan may be up to "
            f"{dispatch.solution.gap:.2%} better."
        )
    return [*sentences, CAUTION]


def _critical(dispatch: Dispatch, count: int) -> str:
    is_critical = dispatch.city.patients.need == Need.CRITICAL
    ours, theirs = (dispatch.minutes(*policy)[is_critical] for policy in ((), (NEAREST,)))
    placed, placed_by_nearest = np.isfinite(ours).sum(), np.isfinite(theirs).sum()
    said = f"Critical patients: {placed:,} of {count:,} get a bed"
    if not placed:
        return f"{said}."
    rival = (
        f"{placed_by_nearest:,} would get one"
        if placed_by_nearest < placed
        else f"it would be {np.nanmean(theirs):.0f}"
    )
    return f"{said}, in {np.nanmean(ours):.0f} minutes on average. By nearest hospital, {rival}."
