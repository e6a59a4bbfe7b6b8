from django.urls import path

from adjustments.feedback.views import accuracy, experts, files, reports

app_name = "feedback"
_PORTFOLIO = "reports/portfolios/<int:portfolio_id>"
urlpatterns = [
    path("feedback/", experts.mine, name="mine"),
    path("feedback/<int:scorecard_id>/", experts.expert, name="expert"),
    path("feedback/<int:scorecard_id>/evidence/", experts.evidence, name="evidence"),
    path("feedback/<int:scorecard_id>/estimates/", experts.estimates, name="estimates"),
    path("feedback/lessons/<int:estimate_id>/", experts.lesson, name="lesson"),
    path("reports/", reports.index, name="reports"),
    path(f"{_PORTFOLIO}/", reports.value_added, name="value_added"),
    path(f"{_PORTFOLIO}/plans/", accuracy.accuracy, name="plans"),
    path(f"{_PORTFOLIO}/factors/", reports.factors, name="factors"),
    path(f"{_PORTFOLIO}/corrections/", reports.refinements, name="refinements"),
    path(f"{_PORTFOLIO}/experts/", reports.experts, name="experts"),
    path(f"{_PORTFOLIO}/export.xlsx", reports.workbook, name="workbook"),
    path(f"{_PORTFOLIO}/score/", reports.score_again, name="score_again"),
    path(f"{_PORTFOLIO}/progress/", reports.progress, name="progress"),
    path("reports/cycles/<int:cycle_id>/", reports.cases, name="cases"),
    path("reports/files/new/", files.upload, name="upload"),
    path("reports/files/<int:file_id>/", files.detail, name="file"),
    path("reports/files/<int:file_id>/answer/", files.answer, name="answer_file"),
    path("reports/files/<int:file_id>/delete/", files.delete, name="delete_file"),
]
