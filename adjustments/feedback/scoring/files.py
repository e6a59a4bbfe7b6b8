"""Scores an uploaded spreadsheet, or finds out what must be asked before it can be read."""

from dataclasses import replace

from adjustments.feedback.models import ScoredFile
from adjustments.track_record.statistics.cases import Figures
from adjustments.track_record.statistics.file_rows import FIELDS
from adjustments.track_record.statistics.spreadsheet import score_table
from planning.reading import BadRows, Question, ReadingOptions, read_table
from planning.text import Message

_BAD_ROWS_SHOWN = 20


def score_upload(file_id: int) -> None:
    row = ScoredFile.objects.filter(pk=file_id, report__isnull=True)
    scored = row.first()
    if scored is None:
        return
    options = ReadingOptions.from_json(scored.options)
    try:
        table = read_table(bytes(scored.content), FIELDS, options, name=scored.name)
    except Question as question:
        choices = [
            _choice(one.value, one.label, options.answered(question.option, one.value))
            for one in question.choices
        ]
        row.update(question={"text": question.message.to_json(), "choices": choices})
    except BadRows as refusal:
        go_on = Message("Score the other rows")
        choices = [_choice("skip", go_on, replace(options, skip_bad_rows=True))]
        row.update(
            question={"text": refusal.message.to_json(), "choices": choices},
            warnings=[bad.message.to_json() for bad in refusal.rows[1:_BAD_ROWS_SHOWN]],
        )
    else:
        report, skipped = score_table(table)
        bad_rows = [bad.message for bad in table.bad_rows[:_BAD_ROWS_SHOWN]]
        warnings = [one.to_json() for one in (*table.warnings, *bad_rows, *skipped)]
        row.update(report=report, warnings=warnings, content=b"")


def _choice(value: str, label: Message | str, options: ReadingOptions) -> Figures:
    words = label if isinstance(label, Message) else Message("%(name)s", name=label)
    return {"value": value, "label": words.to_json(), "options": options.to_json()}
