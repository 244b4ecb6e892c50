"""One run's advice, followed to the letter, leaves nothing more to advise."""
import re

import numpy as np
import pytest

import native
from support import summary

BALL = "-body_shape ball -body_center 0.5,0.5 -body_radius 0.2"
OPTION = re.compile(r"(?<= )-(?:balance|(?:method|regrid_layout|bc|margin|surface|layer_cells|mask_velocity) \S+)")


def advice(options, folder):
    """The report, and the options that its remarks name."""
    report = summary(*options.split(), cwd=folder)
    remarks = " ".join(report["notes"] + report["warnings"])
    return report, set(OPTION.findall(remarks))


@pytest.mark.parametrize("options, expected", [
    ("-flow random -bc dirichlet", {"-method exact"}),
    ("-flow chandrasekhar_reid -bc dirichlet", {"-method exact"}),
    ("-flow random -bc periodic -margin_cells 3", {"-margin 0", "-method exact", "-bc open"}),
    (f"-flow rest -bc dirichlet {BALL} -body_velocity 1,0", {"-method exact", "-surface cut", "-layer_cells 4"}),
    (f"-flow uniform -bc open -layout staggered {BALL}", {"-surface cut", "-layer_cells 4"}),
    ("-input noisy.h5 -bc open", {"-mask_velocity 0,0,0", "-layer_cells 4"}),
    ("-input spinning.h5 -bc open", {"-layer_cells 4"}),
    ("-input holed.h5 -bc open -least_squares", {"-balance"}),
    ("-input noisy.h5 -bc open -mask none -source mask", {"-regrid_layout staggered"}),
])
def test_advice_leads_to_the_best_result_in_one_step(options, expected, tmp_path):
    axes = [np.linspace(-1, 1, 24)] * 2
    x, y = native.mesh(axes)
    radius, noise = np.hypot(x, y), np.random.default_rng(0).normal(size=(24, 24, 2))
    native.write(tmp_path / "noisy.h5", axes, velocity=noise, mask=np.hypot(x - 0.05, y - 0.03) < 0.4)
    native.write(tmp_path / "spinning.h5", axes, velocity=np.stack([-y, x], -1), mask=radius < 0.4)
    native.write(tmp_path / "holed.h5", axes, velocity=np.stack([x, y], -1), mask=radius > 0.4)
    (tmp_path / "first.opts").write_text(options + " -grid_size 24" * ("-flow" in options))
    report, advised = advice("-options_file first.opts", tmp_path)
    assert advised == expected and "open face" not in " ".join(report["warnings"])
    if "-surface cut" in advised:
        advised.remove("-layer_cells 4")  # the other choice
    report, advised = advice(" ".join(["-options_file first.opts", *advised]), tmp_path)
    assert advised == set() and report["divergence_after"] < 1e-10
