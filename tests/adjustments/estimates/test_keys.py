import pytest

from adjustments.estimates.answers import Subject
from planning.catalogue.scope import Scope


@pytest.mark.parametrize(
    ("subject", "key"),
    [
        (Subject(), "rest"),
        (Subject(7), "f7"),
        (Subject(None, Scope(product=3, region=2), 660), "0.3.2.0.660"),
        (Subject(None, Scope(channel=4), 660), "v2:0.0.0.0.4.660"),
        (Subject(None, Scope(site=1, customer=9), -5), "v2:0.0.0.1.0.9.-5"),
    ],
)
def test_a_subject_keeps_its_stored_key(subject, key):
    assert subject.key == key
    assert Subject.from_key(key) == subject
