"""Writes and reads structured grids with VTK's own library."""
import itertools
import locale

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkRectilinearGrid, vtkStructuredGrid
from vtkmodules.vtkIOLegacy import vtkDataSetWriter
from vtkmodules.vtkIOXML import (vtkXMLGenericDataObjectReader, vtkXMLImageDataWriter, vtkXMLRectilinearGridWriter,
                                 vtkXMLStructuredGridWriter)

WRITERS = {".vtk": vtkDataSetWriter, ".vti": vtkXMLImageDataWriter, ".vtr": vtkXMLRectilinearGridWriter,
           ".vts": vtkXMLStructuredGridWriter}
# Every way to store an XML array, as settings of VTK's writers.
ENCODINGS = [dict(DataMode=0, CompressorType=0), dict(DataMode=0, CompressorType=1)] + [
    dict(DataMode=mode, EncodeAppendedData=base64, CompressorType=zlib, HeaderType=bits, ByteOrder=order, BlockSize=96)
    for (mode, base64), zlib, bits, order in itertools.product([(1, 1), (2, 0), (2, 1)], (0, 1), (32, 64), (0, 1))]


def named(name, values, components=1):
    array = numpy_to_vtk(np.ascontiguousarray(values).reshape(-1, components), deep=True)
    array.SetName(name)
    array.GetRange(-1)  # leaves information keys, which the writers put among the data
    return array


def grid(axes, points=None, cells=None, image=False):
    """A grid on these lines, with arrays of shape (nz, ny, nx[, components]), a time and a title."""
    axes = [*axes, np.zeros(1)][:3]
    data = vtkImageData() if image else vtkRectilinearGrid()
    data.SetDimensions([len(x) for x in axes])
    if image:
        data.SetOrigin([x[0] for x in axes])
        data.SetSpacing([x[1] - x[0] if len(x) > 1 else 1 for x in axes])
    else:
        for name, x in zip("XYZ", axes):
            getattr(data, f"Set{name}Coordinates")(named(name, x))
    for target, arrays in (data.GetPointData(), points), (data.GetCellData(), cells):
        for name, values in (arrays or {}).items():
            target.AddArray(named(name, values, values.shape[3] if values.ndim == 4 else 1))
        target.SetActiveVectors("velocity")
        target.SetActiveScalars("pressure")
    title = vtkStringArray()
    title.SetName("title")
    for text in "a run", "", 30 * "long ":
        title.InsertNextValue(text)
    data.GetFieldData().AddArray(title)
    data.GetFieldData().AddArray(named("TimeValue", [1.5]))
    return data


def structured(positions, velocity, on_cells=False):
    """A structured grid with points of shape (nk, nj, ni, 3)."""
    data, points = vtkStructuredGrid(), vtkPoints()
    data.SetDimensions(positions.shape[2::-1])
    points.SetData(named("Points", positions, 3))
    data.SetPoints(points)
    (data.GetCellData() if on_cells else data.GetPointData()).AddArray(named("velocity", velocity, 3))
    return data


def write(path, data, **settings):
    writer, own_locale = WRITERS[path.suffix](), locale.setlocale(locale.LC_ALL)
    for name, value in settings.items():
        getattr(writer, f"Set{name}")(value)
    writer.SetInputData(data)
    writer.SetFileName(str(path))
    assert writer.Write()
    locale.setlocale(locale.LC_ALL, own_locale)  # the legacy writer leaves it at "C"
    return path


def read(path):
    """The positions of the points, and the point arrays by name."""
    reader = vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    arrays = [data.GetPointData().GetArray(i) for i in range(data.GetPointData().GetNumberOfArrays())]
    positions = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    return positions, {array.GetName(): vtk_to_numpy(array) for array in arrays}
