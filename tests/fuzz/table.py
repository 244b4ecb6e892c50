"""Writes the seeds of the table target into the folder given: a small table in the manner of each writer."""
import sys
from pathlib import Path

PLANE = [(i / 2, j * 1.5, i - j / 4, i * j, int((i + j) % 7 > 0)) for j in range(4) for i in range(5)]
VOLUME = [(i, j * j, k, i + k, 0.5, -j) for k in range(3) for j in range(3) for i in range(3)]
JITTERED = [(x + n * 1e-5, y - n * 1e-5, 0, u, v) for n, (x, y, u, v, _) in enumerate(PLANE) if x != 1]


def rows(values, separator=" ", form="{:g}"):
    return "".join(separator.join(map(form.format, row)) + "\n" for row in values)


ZONE = "ZONE T=\"a\", I=5, J=4, F=POINT, SOLUTIONTIME=1\n" + rows(PLANE)
SEEDS = {
    "csv": "Run 4\n\nx,y,u,v,solenoid_mask\nmm,mm,m/s,m/s,-\n" + rows(PLANE, ",") + "3,0,,n/a,true\nThe end\n",
    "quoted": '"x (m)";"y (m)";"Vx";"Vy";"isValid"\r\n' + rows(PLANE, ";", '"{:.2f}"').replace(".", ","),
    "jittered": "% x y z u v\n" + rows(JITTERED, form="{:.8e}").rstrip(),
    "bare": rows(PLANE),
    "volume": rows(VOLUME, "\t"),
    "davis": '#DaVis 8.1 2D-vector 8 4 5 "position" "mm" "position" "mm" "velocity" "m/s"\n' + rows(PLANE, "\t"),
    "pivlab": "PIVlab\nFRAME: 1\nx [px] y [px] u [px/frame] v [px/frame] Vector type [-]\n" + rows(PLANE),
    "dantec": ">>*HEADER*<<\nGridSize:{Width=5, Height=4}\nTimeStamp:#1, 0.5 s\n>>*DATA*<<\n"
              "x (mm)[mm],y (mm)[mm],U[m/s],V[m/s],Status\n" + rows(PLANE, ","),
    "zones": 'TITLE="a\\b" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC" DATASETAUXDATA a="1" ' + ZONE + ZONE,
    "resaved": '"VARIABLES=""x""";y;u;v\n' + rows(PLANE, ";"),
    "davis10": '#DaVis 10.x 2C vector field 4 4 5 "x [mm]";"y [mm]";"Vx [m/s]";"Vy [m/s]";"ok"\n' + rows(PLANE, ";"),
    "comsol": "% Model: a\n% Version: COMSOL 6\n% Nodes: 20\n% Length unit: m\n"
              "% x y u (m/s) @ t=0, a=1 v (m/s) @ t=0, a=1 u (m/s) @ t=1 v (m/s) @ t=1\n"
              + rows([row[:4] + row[2:4] for row in PLANE], form="{:<9g}"),
    "fluent": "x-coordinate,y-coordinate,x-velocity,y-velocity,x-coordinate\n"
              + rows([row[:4] + row[:1] for row in PLANE], ",", "{:12.4E}"),
    "openfoam": "# B POINT_DATA 27\n# x y z B_x B_y B_z\n" + rows(VOLUME).replace("0.5", "9.99e9", 2),
    "legend": "# flag: 0=Outlier, 1=Valid\nx y u v flag\n" + rows(PLANE),
    "jpiv": rows([(*row[:4], 1.5 * row[4] - 1) for row in PLANE], form="{:+.4E}"),
    "polar": "r,theta,ur,utheta,mask\n" + rows(PLANE, ","),
    "block": "VARIABLES = x y z u v w\nZONE I=3 J=3 K=3 DATAPACKING=BLOCK\n"
             + rows(zip(*VOLUME)).replace("0.5 0.5 0.5", "3*0.5"),
}

for name, text in SEEDS.items():
    Path(sys.argv[1], name).write_bytes(text.encode())
Path(sys.argv[1], "utf16").write_bytes(SEEDS["csv"].encode("utf-16"))
Path(sys.argv[1], "latin1").write_bytes(SEEDS["csv"].replace("mm", "µm").encode("latin-1"))
