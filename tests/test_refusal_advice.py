"""Does what each refusal of the command says, and expects the run to succeed. test_conventions.py does so for files."""
import re

import numpy as np
import pytest

import native
from support import solenoid

FLOW = "-flow taylor_green -grid_size 12,10 -domain 0,1,0,1 -bc dirichlet"
BALL = "-body_shape ball -body_radius 0.2 -body_center 0.5,0.5"
# The values for options that a message names without one.
VALUES = {"-viscosity": "1", "-time_step": "0.1", "-body_radius": "0.2", "-frame": "0", "-regrid_layout": "staggered",
          "-regrid_size": "9", "-bc_xmax": "open", "-bc_xmin": "slip", "-bc_y": "slip", "-least_squares": "",
          "-balance": "", "-smooth": "0.1", "-smooth_ksp_max_it": "3000", "-ksp_max_it": "1000", "-pc_mg_levels": "2",
          "-mask": "solid.npy", "-body_scale": "1", "-weight_axes": "1,1"}
OF_FLOWS = f"""
    -method kinematic -output_potential -output o.h5 | -method kinematic -output_streamfunction -output o.h5
    -method kinematic -bc open | -method kinematic -layer 0.1 | -method kinematic -geometry rz
    -method kinematic -smooth | -scheme spectral | {BALL} -surface viscous | {BALL} -surface viscous -time_step 1
    -smooth -margin 0.2 | -smooth 1000 | -smooth -geometry zr | -geometry rz -margin 0.2 | -geometry rz -bc periodic
    -geometry rz -domain 1,2,0,1 -bc unbounded | -geometry rz -domain -1,1,0,1 | -geometry lonlat -domain 0,400,0,9
    -geometry lonlat -domain 0,9,0,99 | -geometry lonlat -bc periodic | -geometry lonlat -bc unbounded
    -geometry lonlat {BALL} -surface viscous -viscosity 1 -time_step 1 | -geometry rz -grid_size 6,6,6 -domain 0,1
    -method exact -margin 0.2 -output_streamfunction -output o.h5 | -method exact -margin 0.2 -bc unbounded
    -bc_xmin_velocity 0,1 -layout staggered | -weight_axes 1,0 | -layout staggered -bc_xmin fixed -bc_xmin_velocity 1,0
    -body_shape ball | -body_shape ball -body_radius 0.2,0.3 | {BALL} -body_invert -body_offset 0.1
    -output_layout staggered -output o.h5 | -layout staggered -output_streamfunction -output_layout nodes -output o.h5
    -pc_type mg -pc_mg_levels 9 | {BALL} -method exact -ksp_max_it 1
    -layout staggered -geometry rz -regrid_size 9 -regrid_method solenoidal"""
OF_FILES = """
    in.h5 | in.h5 -bc open -da_grid_x 9 | in.h5 -bc open -da_refine 1 | gap.h5 -bc open | in.h5 movie.h5 -bc open
    in.h5 -bc open -regrid_to in.h5 -regrid_size 9 | in.h5 -bc open -mask_threshold 0.5
    in.h5 -bc open -regrid_size 9 -output_layout input -output o.h5 | in.h5 -bc open -smooth 0.3 -smooth_ksp_max_it 1
    stretched.h5 -bc open -smooth | stretched.h5 -bc periodic -method kinematic"""
REFUSED = [f"{start} {rest}" for start, jobs in ((FLOW, OF_FLOWS), ("-input", OF_FILES))
           for rest in re.split(r"\s*[|\n]\s*", jobs.strip())]
WORDS = "0|exact|open|fixed|unbounded|cut|fill|solid|central2|linear|cartesian|zr|cg|classicalamg|ellipsoid"


def parsed(command):
    return {name: value.strip() for name, value in re.findall(r"(?:^| )(-[a-z]\w+)((?: (?!-[a-z])\S+)*)", command)}


def changes(clause):
    """The new value of each option that the clause names, or None to leave it out."""
    named = re.findall(rf"(?:^| )(-[a-z]\w+)(?: ({WORDS})\b)?", clause)
    return {name: None if "leave out" in clause else value or VALUES[name] for name, value in named}


def remedies(message):
    """The changes of each way out that names options."""
    advice = re.sub(", not .*|; -bc_x and .*", "", message.split(": ", 2)[-1])
    ways = [{name: value for clause in way.split(", and ") for name, value in changes(clause).items()}
            for way in re.split(r",? or |; ", advice)]
    return [way for way in ways if way]


@pytest.mark.parametrize("half", range(2))
def test_following_a_refusal_leads_to_a_result(half, tmp_path):
    velocity = native.noise(tmp_path / "in.h5")
    native.noise(tmp_path / "movie.h5", frames=2)
    native.write(tmp_path / "stretched.h5", [np.arange(12.)**1.3, np.arange(9.)], velocity=velocity)
    velocity[3, 4] = np.nan
    native.write(tmp_path / "gap.h5", [np.arange(12.), np.arange(9.)], velocity=velocity)
    np.save(tmp_path / "solid.npy", np.isnan(velocity[..., 0]))

    def run(options):
        return solenoid(*(word for name, value in options.items() if value is not None
                          for word in (name, *value.split())), cwd=tmp_path)

    dead_ends = []
    for options in map(parsed, REFUSED[half::2]):
        refused = run(options)
        ways = remedies(refused.stderr.strip())
        if refused.returncode not in (2, 3) or not ways:
            dead_ends.append(f"{options} names no way out: {refused.stderr}")
        dead_ends += [f"{refused.stderr} {way} then gives {done.stderr}" for way in ways
                      if (done := run({**options, **way})).returncode]
    assert not dead_ends, "\n".join(dead_ends)
