"""Writes the seeds of the vtk_xml target into the folder given: small grids in each encoding."""
import itertools
import sys
import zlib
from base64 import b64encode
from pathlib import Path

import numpy as np

ARRAYS = {"FieldData": [("TimeValue", "Float64", 1, 1), ("solenoid_format_version", "Int8", 1, 1)],
          "PointData": [("mask", "UInt8", 25, 1), ("flow", "Float32", 25, 3)],
          "CellData": [("p", "Int16", 16, 1)],
          "Coordinates": [("x", "Float64", 5, 1), ("y", "Float32", 5, 1), ("z", "Int32", 1, 1)]}


def parts(data, header, compressed):
    """The sizes and the values, which base64 encodes apart."""
    if not compressed:
        return [np.array([len(data)], header).tobytes() + data]
    blocks = [zlib.compress(data[i:i + 128]) for i in range(0, len(data), 128)]
    return [np.array([len(blocks), 128, len(data) % 128, *map(len, blocks)], header).tobytes(), b"".join(blocks)]


def document(form, compressed, image):
    order, bits, grid = ("<", 32, "ImageData") if image else (">", 64, "RectilinearGrid")
    text, appended = "", b""
    for section, arrays in ARRAYS.items():
        text += f"<{section}>"
        for name, kind, tuples, components in arrays:
            values = np.arange(tuples * components).astype(np.dtype(kind.lower()).newbyteorder(order))
            pieces = parts(values.tobytes(), f"{order}u{bits // 8}", compressed)
            data = b"".join(pieces if form == "raw" else map(b64encode, pieces))
            inline = {"ascii": " ".join(map(str, values)), "binary": data.decode("latin-1")}.get(form)
            text += (f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" '
                     f'format="{form if inline else "appended"}" offset="{len(appended)}">{inline or ""}</DataArray>\n')
            appended += b"" if inline else data
        text += f"</{section}>"
    head = (f'<?xml version="1.0"?><VTKFile type="{grid}" byte_order="{"Little" if image else "Big"}Endian" '
            f'header_type="UInt{bits}" compressor="{"vtkZLibDataCompressor" * compressed}">'
            f'<{grid} Origin="0 1 2" Spacing="1 -0.5 1" Direction="1 0 0 0 1 0 0 0 1">'
            f'<Piece Extent="0 4 1 5 0 0">{text}</Piece></{grid}>').encode()
    tail = f'<AppendedData encoding="{form}">\n_'.encode() + appended + b"</AppendedData>" if appended else b""
    return head + tail + b"</VTKFile>"


for i, way in enumerate(itertools.product(("ascii", "binary", "raw", "base64"), (False, True), (False, True))):
    (Path(sys.argv[1]) / f"{i}.xml").write_bytes(document(*way))

POINTS = [" ".join(f"{j} 0 {i}" for j in range(low, low + 3) for i in range(4)) for low in (0, 2)]
PIECES = "".join(f'<Piece Extent="0 3 {2 * p} {2 * p + 2} 0 0">' + "".join(
    f'<{section}><DataArray type="Float32" Name="{name}" NumberOfComponents="3">{text}</DataArray></{section}>'
    for section, name in (("Points", "Position"), ("PointData", "X.vel"))) + "</Piece>"
    for p, text in enumerate(POINTS))
(Path(sys.argv[1]) / "pieces.xml").write_text(f'<VTKFile type="StructuredGrid">{PIECES}</VTKFile>')
