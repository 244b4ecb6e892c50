"""Writes the seeds of the outline target into the folder given: one small body in each layout."""
import sys
from pathlib import Path

SELIG = "A wing\n1.0 0.001\n0.5 0.08\n0.1 0.05\n0 0\n0.1 -.04\n0.5 -.03\n1.0 -1D-3\n\nSome prose\n"
SEEDS = {
    "selig": SELIG.encode(),
    "wide": SELIG.replace("\n", "\r\n").encode("utf-16"),
    "lednicer": b"A wing\n4.0 4.0\n\n0 0\n.1 .05\n.5 .08\n1 0\n\n0 0\n.1 -.04\n.5 -.03\n1 0\n",
    "petibm": b"4\n5e-1 0\n0 5e-1\n-5e-1 0\n0 -5e-1\n",
    "commas": b'y;x\n"0,5";0;first\n1,5;2\n# a comment\n0;1,25\n999;999\n',
    "numbered": b",x,y\n0,0,0\n1,4,1\n2,0,2\n3,4,3\n4,2,-1\n",
}
for name, content in SEEDS.items():
    (Path(sys.argv[1]) / name).write_bytes(content)
