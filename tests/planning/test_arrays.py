import json

import numpy as np
import pytest

from planning.arrays import FORMAT, pack, unpack
from planning.text import Refusal


def stored_with(header):
    text = json.dumps(header).encode()
    padding = b"\0" * (-len(text) % 8)
    return len(text).to_bytes(8, "little") + text + padding + np.array([1.5, 2.5], "<f8").tobytes()


def test_arrays_of_odd_sizes_come_back_as_they_were():
    arrays = {"flags": np.array([True, False, True]), "plan": np.arange(6.0).reshape(2, 3)}
    assert {name: one.tolist() for name, one in unpack(pack(arrays)).items()} == {
        name: one.tolist() for name, one in arrays.items()
    }


def test_the_header_of_release_1_has_no_format_and_still_reads():
    assert unpack(stored_with([["plan", "<f8", [2]]]))["plan"].tolist() == [1.5, 2.5]


def test_a_newer_format_is_refused_and_not_misread():
    with pytest.raises(Refusal, match="newer release"):
        unpack(stored_with({"format": FORMAT + 1, "arrays": [["plan", "<f8", [2]]]}))
