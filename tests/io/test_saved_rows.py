"""A saved study's table of errors, in pieces, against Python's own JSON."""

import gzip
import json
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import gridstab_core as gs
from gridstab_core.io import saved_rows
from gridstab_core.io.saved import Saved, pack, unpack
from gridstab_core.model.measured import ErrorTable

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
TEXTS = st.sampled_from(['],"rows":[[1]]', "]]", "],[", '"', "\\", "é"])


@given(
    arrays(float, array_shapes(min_dims=2, max_dims=2, max_side=9), elements=NUMBERS),
    TEXTS,
    st.integers(1, 60),
)
def test_pieces_of_any_size_give_what_json_gives(rows, text, size):
    errors = {"name": text, "nodes": [text] * rows.shape[1], "rows": rows, "notices": [text]}
    document = {"settings": {text: [text]}, "errors": errors}
    with (
        patch("gridstab_core.numerics.arrays.BLOCK", size),
        patch.object(saved_rows, "_PIECE_BYTES", size),
    ):
        content = saved_rows.dumps(document, np.ndarray.tolist)
        found = saved_rows.loads("mine", content)
    assert content.decode() == json.dumps(document, default=np.ndarray.tolist, separators=",:")
    found["errors"]["rows"] = found["errors"]["rows"].tolist()
    assert found == json.loads(content)


def with_rows(rows):
    errors = ErrorTable("mine.csv", ("1", "2"), np.array([[7.0, 8.0]]))
    content = gzip.decompress(pack(Saved(gs.load("ieee14"), errors=errors)))
    return gzip.compress(content.replace(b"[[7.0,8.0]]", rows), 1)


@pytest.mark.parametrize("size", [1, 2**20])
@pytest.mark.parametrize(
    "rows",
    [
        b"[[1,2],[3]]",
        b"[[1],[2]]",
        b"[[1,2,3,4]]",
        b"[[1,2],[3],[4]]",
        b"[[1,2],[],[3]]",
        b"[[1,2],3,4,[5,6]]",
        b"[[1,2],[3,null]]",
        b"[[1,2],[3,NaN]]",
        b"[[1,2],[3,-1e99]]",
        b'[[1,2],[3,"a,b,c"]]',
        b"[[1,2],[3,[4]]]",
        b"[[1,2],[3,4]",
        b"[[]]",
    ],
)
def test_rows_that_are_no_table_of_numbers_are_refused(rows, size, monkeypatch):
    monkeypatch.setattr(saved_rows, "_PIECE_BYTES", size)
    assert unpack("mine", with_rows(b"[[1,2],[3,4]]")).errors.rows.tolist() == [[1, 2], [3, 4]]
    with pytest.raises(gs.InputError, match="mine is damaged"):
        unpack("mine", with_rows(rows))


def test_millions_of_objects_among_the_rows_are_refused_unparsed(monkeypatch):
    content = with_rows(b"[[" + b"{}," * 4_000_001 + b"1]]")
    parse, sizes = json.loads, []
    monkeypatch.setattr(json, "loads", lambda text: sizes.append(len(text)) or parse(text))
    with pytest.raises(gs.InputError, match="mine is damaged"):
        unpack("mine", content)
    assert max(sizes) < 10_000


def test_rows_count_towards_the_limit_on_memory():
    with pytest.raises(gs.InputError, match="too many values"):
        unpack("mine", with_rows(b"[[" + b"0," * 100_000_001 + b"0]]"))
