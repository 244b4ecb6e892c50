"""Damages each parser's seeds at random, the same way each time, under the sanitizers."""
import pytest

from support import ROOT, built, launch

INPUTS = 4000
TARGETS = sorted({path.stem for path in (ROOT / "tests" / "fuzz").glob("*.c")} - {"harness", "mutate"})


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_input_is_read_or_refused_cleanly(target, tmp_path):
    seeds = sorted(built(f"tests/fuzz/{target}.seeds", "sanitize").iterdir())
    rounds = INPUTS // len(seeds)
    done = launch(built(f"tests/fuzz/{target}", "sanitize"), rounds, tmp_path / "last", *seeds, cwd=tmp_path)
    assert done.returncode == 0, f"{done.stderr}\nThe input is {tmp_path / 'last'}"
    assert done.stdout.splitlines()[-1] == f"{(rounds + 1) * len(seeds)} inputs"
