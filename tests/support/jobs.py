from unittest.mock import patch

import pytest

from planning.jobs.registry import CHORES, KINDS


@pytest.fixture
def own_kinds():
    """Whatever the test registers is forgotten after it."""
    with patch.dict(KINDS), patch.dict(CHORES):
        yield
