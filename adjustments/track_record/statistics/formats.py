"""The format of stored reports. Those of release 1 carry no number, and are format 1.

A portfolio with an older report is scored again in the background. Until then, and for good in the
case of a scored file, its report is read through these functions.
"""

from adjustments.track_record.statistics.cases import Figures

FORMAT = 2


def current_story(report: Figures) -> Figures:
    """An expert's report, or one of a file's."""
    if "helped" in report:
        return report
    tests = [{"detectable": None, "error": None} | test for test in report["tests"]]
    by = {name: [_squared_gain(row) for row in rows] for name, rows in report.get("by", {}).items()}
    return report | _verdict(report) | {"tests": tests, "by": by, "stock_outs": 0, "changed": None}


def current_portfolio(report: Figures) -> Figures:
    if "format" in report:
        return report
    gain = report["overall"]["steps"]["consensus"]["gain"]["baseline"]
    refinements = report["corrections"] and report["corrections"] | {
        "trials": {},
        "recommended": None,
    }
    return report | _verdict(report | {"gain": gain}) | {"corrections": refinements}


def current_record(period: Figures) -> Figures:
    """One period of a track record. Format 1 has absolute errors, beside the baseline's."""
    if "panel_error" in period:
        return period
    own, baseline = period["own_error"], period["baseline_error"]
    return period | {"own_error": own**2 / baseline if baseline else own, "panel_error": baseline}


def _verdict(report: Figures) -> Figures:
    firm = "yes" if (report["gain"] or 0) > 0 else "no"
    helped = firm if report.get("is_gain_clear") else "unclear"
    return {"helped": helped, "is_enough": True, "rmse_gain": report["gain"]}


def _squared_gain(row: Figures) -> Figures:
    return row | {"rmse_gain": row["gain"]}
