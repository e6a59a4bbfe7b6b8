from django import forms

from forecasting.schedules.models import CHOICES, Schedule


class TimeInput(forms.TimeInput):
    input_type = "time"


class ScheduleForm(forms.ModelForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    class Meta:
        model = Schedule
        fields = CHOICES
        widgets = {"time_of_day": TimeInput(format="%H:%M")}
