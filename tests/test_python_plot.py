"""run/plot.py with a field before and after."""
import importlib
import sys

import h5py
import numpy as np
import pytest

from support import ROOT, built, summary


def test_before_after_and_what_was_removed(tmp_path, monkeypatch):
    """A stream with a gap and a stray vector, which is marked as an outlier."""
    velocity = np.tile([1.0, 0], (9, 12, 1))
    velocity[2, 3], velocity[6, 8] = np.nan, (0, 5)
    np.save(tmp_path / "field.npy", velocity)
    summary("-input", "field.npy", "-gaps", "fill", "-bc", "open", "-output", "clean.h5", "-output_potential",
            "-spacing", 2, cwd=tmp_path)
    with h5py.File(tmp_path / "clean.h5", "r+") as file:
        gaps, clean = file.pop("gaps")[...].astype("u1"), file["velocity"][..., :2]
        gaps[6, 8] = 2
        file.update(gaps=gaps, streamfunction=np.outer(2.0 * np.arange(9), np.ones(12)))

    monkeypatch.syspath_prepend(ROOT / "run")
    monkeypatch.chdir(tmp_path)
    plot, figures = importlib.import_module("plot"), []
    save = plot.drawing.save
    monkeypatch.setattr(plot.drawing, "save", lambda figure, path: (figures.append(figure), save(figure, path, 20)))
    monkeypatch.setattr(sys, "argv", ["plot.py", "clean.h5", "--before", "field.npy", "-spacing", "2", "--solenoid",
                                      str(built("solenoid"))])
    plot.main()

    panels = {axes.get_title().split(":")[0].split(",")[0]: axes for axes in figures[0].axes}
    assert list(panels) == ["before", "after", "removed", "potential", "streamfunction"]
    assert (tmp_path / "clean.png").exists()
    for name, field in (("before", velocity), ("after", clean), ("removed", velocity - clean)):
        drawn = np.ma.filled(panels[name].collections[0].get_array(), np.nan).reshape(9, 12)
        assert drawn == pytest.approx(np.linalg.norm(field, axis=-1), nan_ok=True)
    assert panels["before"].collections[0].get_clim() == panels["after"].collections[0].get_clim()
    assert [line.get_xydata().tolist() for line in panels["before"].lines] == [[[6, 4]], [[16, 12]]]
