"""What PETSc's own viewers write for a DMDA, from several ranks."""
import numpy as np

from conversion import Cases
from support import petsc_has, program, summary


def field(dim, frame=0):
    k, j, i, c = np.indices((4 if dim == 3 else 1, 5, 6, dim))
    velocity = 1000 * frame + 100 * c + i + 7 * j + 40 * k
    axes = {"x": 1 + np.arange(6) / 2, "y": 2 + np.arange(5) / 4, "z": 3 + 2 * np.arange(4)}
    return {"velocity": velocity if dim == 3 else velocity[0], **{name: axes[name] for name in "xyz"[:dim]}}


def test_every_viewer(tmp_path):
    for ranks in 1, 4:
        program("view", ranks=ranks, cwd=tmp_path)
    cases = Cases(tmp_path)
    for stem, dim in ("plane", 2), ("box", 3), ("flow", 3):
        def picks(name):
            return {"fields": f"{name}:0,{name}:1,{name}:2"} if stem == "flow" else {}

        grid = {key: ",".join(values.split()[:dim])
                for key, values in dict(grid_size="6 5 4", spacing="0.5 0.25 2", origin="1 2 3").items()}
        for suffix in "vtr", "vts":
            assert (tmp_path / f"{stem}.{suffix}").read_bytes().count(b"<Piece") == 4
            cases.reads(tmp_path / f"{stem}.{suffix}", field(dim))
        cases.reads(tmp_path / f"{stem}.bin", field(dim, 1), {"frames": "2"}, frame=1, **grid, **picks("vec"))
        cases.reads(tmp_path / f"{stem}_dm.bin", field(dim, 1), frame=1, **picks("vec"))
        if petsc_has("hdf5"):
            cases.reads(tmp_path / f"{stem}.h5", field(dim, 3), {"frames": "4"}, frame=3, **picks("X"))
    cases.refuses(tmp_path / "box.bin", "PETSc binary", "-grid_size")
    cases.refuses(tmp_path / "box.bin", "not 3 for each point", grid_size="6,5,6")  # as the .info file says
    cases.refuses(tmp_path / "flow_dm.bin", "-input_fields", "vec (2, 4, 5, 6, 4)")
    (tmp_path / "cut.bin").write_bytes((tmp_path / "box.bin").read_bytes()[:-5])
    cases.refuses(tmp_path / "cut.bin", "cut off", grid_size="6,5,4")
    cases.check(variant="sanitize")
    result = summary("check", "-input", tmp_path / "plane.bin", "-grid_size", "6,5", "-frame", 0)
    assert result["grid_size"] == [6, 5] and not any("-grid_size" in note for note in result["notes"])
