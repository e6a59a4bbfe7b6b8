"""Turns approved plans and actuals into stored reports.

`frozen` reads what a cycle said, `books` lays cycles beside the actuals, `portfolio` and `experts`
work out the reports, and `storing` writes them.
"""
