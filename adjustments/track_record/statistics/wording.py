"""The figures in plain sentences, for pages and for the command line."""

from dataclasses import dataclass

from adjustments.track_record.statistics.cases import FEWEST_CYCLES, FEWEST_JUDGMENTS, Figures
from planning.text import Message

REFINEMENT_NAMES = {
    "median": Message("The median of the experts"),
    "average": Message("Halfway to the baseline"),
    "theil": Message("Each expert's habits taken out"),
    "theil_average": Message("Habits taken out, then halfway"),
    "regression": Message("The best mix of baseline and consensus"),
    "expert_model": Message("A model of each expert"),
}
BIAS_NAMES = {
    "optimism": Message("Optimism"),
    "pessimism": Message("Pessimism"),
    "anchoring": Message("Anchoring"),
    "overreaction": Message("Overreaction"),
    "no_signal": Message("No signal"),
    "recency": Message("Recency"),
    "overconfidence": Message("Overconfidence"),
    "inconsistency": Message("Inconsistency"),
    "double_counting": Message("Double counting"),
}
ADVICE = {
    "optimism": Message(
        "Before you raise a number, write down one reason why it might not happen."
    ),
    "pessimism": Message("Before you lower a number, write down one reason why sales might hold."),
    "anchoring": Message("When you know that something will move sales, put in all of it."),
    "overreaction": Message("Keep the direction you chose, and make the change smaller."),
    "no_signal": Message(
        "Leave the baseline alone unless you know of an event that past sales cannot show."
    ),
    "recency": Message("Let one surprising period pass: the baseline has already allowed for it."),
    "overconfidence": Message(
        "Widen each range until a result outside it would really surprise you."
    ),
    "inconsistency": Message("Look up what you answered in a like case before you answer again."),
    "double_counting": Message(
        "Look at the baseline first, and add only what it does not hold already."
    ),
}
# What each test asks, and what its figure is. Slopes are plain numbers; the rest are shares.
TESTS = {
    "lean": (
        Message("Too high or too low?"),
        Message("The mean error, as a share of usual sales. Zero is fair."),
    ),
    "size": (
        Message("Changes of the right size?"),
        Message("How much demand moved for each unit of adjustment. 100%% is right."),
    ),
    "surprise": (
        Message("Chasing the last surprise?"),
        Message("How much of the previous period's surprise ended up in the error. Zero is fair."),
    ),
    "held": (
        Message("Counting twice?"),
        Message("How much of a swing already in the baseline ended up in the error. Zero is fair."),
    ),
    "panel": (
        Message("Like answers to like cases?"),
        Message("How much more of the adjustments is unexplained than for the rest of the panel."),
    ),
    "ranges": (
        Message("Ranges wide enough?"),
        Message("How often the actual fell outside the range."),
    ),
}
# A gain or loss smaller than this share of the baseline's error reads as no difference.
_EVEN = 0.005
_WIDEST_LEAN = 0.5


@dataclass(frozen=True)
class Verdict:
    tone: str
    answer: Message
    sentence: Message


def verdict_on(report: Figures) -> Verdict:
    """Did judgment help? Says so firmly only where luck is an unlikely cause."""
    changed = report.get("changed")
    is_part = bool(changed and changed["cases"] < report["cases"])
    gain = changed["gain"] if changed else report["gain"]
    if not report["adjusted"]:
        same = Message("The baseline was left as it stood, so the two have the same error.")
        return Verdict("", Message("There is nothing to judge yet."), same)
    if gain is None:
        exact = Message("The baseline was exactly right, so any change could only add error.")
        return Verdict("", Message("It could not have."), exact)
    size = percent(abs(gain))
    better = Message("The error was %(size)s%% smaller than the baseline's.", size=size)
    worse = Message("The error was %(size)s%% larger than the baseline's.", size=size)
    if is_part:
        better = Message(
            "Where the baseline was changed, the error was %(size)s%% smaller.", size=size
        )
        worse = Message(
            "Where the baseline was changed, the error was %(size)s%% larger.", size=size
        )
    even = Message("The adjusted forecasts were as close to the actuals as the baseline.")
    if report["helped"] == "yes":
        return Verdict("good", Message("Yes."), better)
    if gain >= _EVEN and (report["rmse_gain"] or 0) <= 0:
        better = Message("Some misses shrank, but the large ones, which cost most, grew.")
    sentence = even if abs(gain) < _EVEN else better if gain > 0 else worse
    if report["helped"] == "no":
        return Verdict("warn", Message("Not yet."), sentence)
    if not report["is_enough"]:
        return Verdict("", Message("It is too early to tell."), sentence)
    return Verdict("", Message("Not clearly: the difference could be luck."), sentence)


def named(tests: list[Figures]) -> list[Figures]:
    """The tests that found something, the costliest first."""
    return sorted((test for test in tests if test["bias"]), key=lambda test: -(test["cost"] or 0))


def finding(test: Figures) -> Message:
    """What a named habit amounts to."""
    size = percent(abs(test["size"]))
    match test["bias"]:
        case "optimism" | "pessimism" if test["error"] is not None:
            values = {"size": size, "error": percent(test["error"])}
            if test["size"] > 0:
                return Message(
                    "Changed forecasts missed by %(error)s%% of usual sales, and on balance ran "
                    "high by %(size)s%%.",
                    **values,
                )
            return Message(
                "Changed forecasts missed by %(error)s%% of usual sales, and on balance ran "
                "low by %(size)s%%.",
                **values,
            )
        case "optimism":
            return Message("Forecasts ran high, by %(size)s%% of usual sales.", size=size)
        case "pessimism":
            return Message("Forecasts ran low, by %(size)s%% of usual sales.", size=size)
        case "anchoring":
            return Message(
                "The direction was right, but the changes were too timid: for every 10 units of "
                "adjustment, demand moved %(size)s.",
                size=round(10 * test["size"]),
            )
        case "overreaction":
            return Message(
                "The direction was right, but the changes went too far: for every 10 units of "
                "adjustment, demand moved %(size)s.",
                size=round(10 * test["size"], 1),
            )
        case "no_signal":
            return Message("Demand has not been seen to follow the adjustments.")
        case "recency":
            return Message(
                "After a surprise, forecasts followed it too far, by %(size)s%% of it.", size=size
            )
        case "double_counting":
            return Message(
                "Of the swings that the baseline already held, %(size)s%% was added again.",
                size=size,
            )
        case "overconfidence":
            return Message("The actual fell outside the range %(size)s%% of the time.", size=size)
    return Message("Like cases got unlike answers, more so than from the rest of the panel.")


def evidence(test: Figures) -> Message:
    values = {name: percent(test[name]) for name in ("size", "low", "high")}
    counts = {"cases": test["cases"], "judgments": test["judgments"]}
    if test["test"] == "size":
        return Message(
            "Demand moved %(size)s%% as far as the adjustments, likely between %(low)s%% and "
            "%(high)s%%, over %(cases)s cases in %(judgments)s judgments.",
            **values | counts,
        )
    return Message(
        "Measured at %(size)s%%, likely between %(low)s%% and %(high)s%%, over %(cases)s cases "
        "in %(judgments)s judgments.",
        **values | counts,
    )


def no_habit(tests: list[Figures]) -> Message:
    """What stands in place of a habit: why none could be seen, or how large it had to be."""
    lean = next(test for test in tests if test["test"] == "lean")
    if lean["size"] is None:
        return Message(
            "Not enough cases yet to tell a habit from luck. That takes %(judgments)s changes "
            "over %(cycles)s cycles.",
            judgments=FEWEST_JUDGMENTS,
            cycles=FEWEST_CYCLES,
        )
    if lean["detectable"] is None:
        return Message("No habit stands out from ordinary luck.")
    if lean["detectable"] > _WIDEST_LEAN:
        return Message("No habit stands out, but this record could still hide even a large one.")
    return Message(
        "No habit stands out from ordinary luck. Running %(size)s%% high or low would have shown.",
        size=percent(lean["detectable"]),
    )


def record_sentence(row: Figures, *, is_raise: bool) -> Message | None:
    if row["made"] is None:
        return None
    made, moved = percent(abs(row["made"])), percent(abs(row["needed"]))
    outcome = (
        Message("Sales came in %(size)s%% above it.", size=moved)
        if row["needed"] >= 0
        else Message("Sales came in %(size)s%% below it.", size=moved)
    )
    values = {"count": row["judgments"], "made": made, "outcome": outcome}
    if is_raise:
        return Message(
            "In %(count)s like estimates you raised the baseline by %(made)s%%. %(outcome)s",
            **values,
        )
    return Message(
        "In %(count)s like estimates you lowered the baseline by %(made)s%%. %(outcome)s", **values
    )


def percent(fraction: float) -> float:
    return round(100 * fraction, 1 if abs(fraction) < 0.1 else 0) + 0.0
