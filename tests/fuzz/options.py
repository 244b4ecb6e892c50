"""Writes seeds for the reader of options files into the folder given."""
import sys
from pathlib import Path

TEXT = """# A comment
-input "a file.h5" other.h5 # two
-grid_size 64, 32 -domain -1,1
\u2013bc\u00a0periodic\t--mask_invert yes -output \u201cclean \u00e9.h5\u201d
-ksp_rtol 1e-8 -body_radius -inf -mask 'x' -bcc"""

for encoding in ("utf-8", "utf-8-sig", "utf-16"):
    (Path(sys.argv[1]) / encoding).write_bytes(TEXT.replace("\n", "\r\n").encode(encoding))
(Path(sys.argv[1]) / "plain").write_text("-flow rest\n-bc open\n")
