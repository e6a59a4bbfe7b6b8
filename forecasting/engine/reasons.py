"""Says in a planner's words what was chosen for a series, and why."""

from forecasting.engine.contract import Fit, Method
from forecasting.engine.registry import METHODS
from forecasting.engine.subjects import Subject
from planning.text import Message, counted


def reason_for(
    subject: Subject, method: Method, fit: Fit, pattern: str, fell_back: bool
) -> Message:
    label = METHODS[fit.chosen or method.name].label
    if not len(subject.values) and method.name != "supplied":
        if method.name == "analogy":
            return Message("There is no history yet, so the forecast follows a like product.")
        return Message("There is no history and no like product, so the forecast is zero.")
    if fell_back:
        return Message(
            "%(asked)s could not forecast this series, so %(method)s was used instead.",
            asked=METHODS[subject.choice.method].label,
            method=label,
        )
    if method.name == "auto":
        return _automatic(fit, pattern)
    if method.name == "focus":
        return Message("%(method)s scored best on the last four periods.", method=label)
    if method.name == "fit-over-error":
        return Message(
            "%(method)s had the best fit to older history for its error on recent history.",
            method=label,
        )
    return Message("%(method)s was chosen by the planner.", method=label)


def _automatic(fit: Fit, pattern: str) -> Message:
    if pattern == "none":
        return Message("Nothing has been sold, so the forecast is zero.")
    if fit.parameters.get("constant"):
        return Message("Sales have never varied, so the forecast repeats them.")
    if fit.parameters.get("stopped"):
        return Message("Sales stopped long ago, so the forecast is zero.")
    if not fit.members:
        return Message("History is too short to show a trend or a season, so its level is used.")
    count = len(fit.members)
    if "shared-season-imapa" in fit.members:
        return Message(
            "Sales come only now and then, so the forecast is a rate of sale. It combines "
            "%(number)s methods, weighted by their backtests on series like this one.",
            number=count,
        )
    if fit.parameters.get("seasonal"):
        return Message(
            "Sales follow a season. The forecast combines %(number)s methods, weighted by their "
            "backtests on series like this one.",
            number=count,
        )
    return Message(
        "Sales show no clear season. The forecast combines %(number)s methods, "
        "weighted by their backtests on series like this one.",
        number=count,
    )


def notes_for(subject: Subject, method: Method, fit: Fit) -> list[Message]:
    notes = []
    used = fit.parameters.get("drivers", [])
    if used:
        notes.append(Message("It allows for these drivers: %(names)s.", names=used))
    if unknown := fit.parameters.get("guessed_drivers"):
        notes.append(
            Message("Future values of %(names)s were missing, and were forecast.", names=unknown)
        )
    dated = [effect.name for effect in fit.effects if effect.kind in ("calendar", "event")]
    if dated:
        notes.append(Message("It allows for these dates: %(names)s.", names=dated))
    if any(effect.kind == "launch" for effect in fit.effects):
        notes.append(Message("Its launch is levelling off, so the rise is not continued."))
    if fit.one_offs:
        notes.append(
            counted(
                "%(count)s period was a one-off. It is left out, and widens the intervals.",
                "%(count)s periods were one-offs. They are left out, and widen the intervals.",
                len(fit.one_offs),
            )
        )
    if subject.calendar and subject.calendar.shortfall:
        notes.append(subject.calendar.shortfall)
    if subject.choice.force == "growth" and not method.needs:
        notes.append(Message("Growth is expected, so a falling trend is not continued."))
    if subject.choice.force == "decay" and not method.needs:
        notes.append(Message("Decay is expected, so a rising trend is not continued."))
    return notes
