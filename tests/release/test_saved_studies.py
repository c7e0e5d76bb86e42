"""Studies saved by each release, which every later one must open to the same numbers.

Never write these files again. A new format adds a pair of its own, by `--out` with each ending.
"""

import gzip
import json
from pathlib import Path

import pytest

import gridstab_core as gs
from gridstab_core.cli import main
from gridstab_core.io.loading import read_saved

SAVED = sorted(Path(__file__).with_name("saved").glob("*.gridstab"))


def assert_holds(found, then):
    """All that was reported then still is; a later release may report more."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(found[key], value)
    elif isinstance(then, list):
        for pair in zip(found, then, strict=True):
            assert_holds(*pair)
    elif isinstance(then, float):
        assert found == pytest.approx(then, rel=1e-6, abs=1e-9)
    else:
        assert found == then


def test_the_first_releases_study_has_settings_a_link_out_and_errors():
    study = gs.open_study(SAVED[0])
    used = gs.report(gs.allocate(study))["settings"]
    assert (used["without"], used["holdout"], used["scheme"]) == (["2-4"], 0.25, "minflow")


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.stem)
def test_it_opens_to_the_same_numbers(capsys, path):
    then = json.loads(path.with_suffix(".json").read_text())
    del then["settings"]["network"], then["settings"]["simulate"], then["notices"]
    assert_holds(gs.report(gs.allocate(gs.open_study(path))), then)
    assert main(["allocate", str(path), "--json"]) == 0
    assert_holds(json.loads(capsys.readouterr().out), then)


def test_it_opens_with_as_many_errors_as_the_first_release_could_read(tmp_path):
    """That took 64 MB of text, which holds a value in two bytes."""
    document = json.loads(gzip.decompress(SAVED[0].read_bytes()))
    row = [float(column % 3) for column in range(2**10)]
    document["errors"] |= {"nodes": [*map(str, range(len(row)))], "rows": "ROWS"}
    rows = ",".join([json.dumps(row, separators=",:")] * 2**15)
    text = json.dumps(document, separators=",:").replace('"ROWS"', f"[{rows}]")
    (tmp_path / "long.gridstab").write_bytes(gzip.compress(text.encode(), 1))
    found = read_saved(tmp_path / "long.gridstab").errors.rows
    assert found.shape == (2**15, 2**10)
    assert (found == row).all()
