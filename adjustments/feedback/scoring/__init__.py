"""Turns approved plans and actuals into stored reports.

`forecasts` reads what a cycle said, `outcomes` what came of it, and `data` joins the cycles.
`portfolio` and `experts` work out the reports, and `storing` writes them.
"""
