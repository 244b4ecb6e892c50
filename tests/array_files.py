"""Writes the same named arrays in each format, with that format's own library."""
import netCDF4
import numpy as np
import scipy.io

from conversion import save


def netcdf(path, form="NETCDF4", attributes=None, unlimited=(), **variables):
    """A variable is ("its dimensions", values), or the coordinates of the dimension with its name."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        for name, variable in variables.items():
            dimensions, values = variable if isinstance(variable, tuple) else (name, variable)
            values, own = np.asarray(values), dict((attributes or {}).get(name, {}))
            for dimension, length in zip(dimensions.split(), values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, None if dimension in unlimited else length)
            stored = file.createVariable(name, values.dtype, dimensions.split(), fill_value=own.pop("_FillValue", None))
            stored.set_auto_maskandscale(False)
            stored[:] = values
            stored.setncatts(own)
    return path


def classic(path, **variables):
    return netcdf(path, "NETCDF3_CLASSIC", **variables)


def npz(path, **arrays):
    np.savez_compressed(path, **arrays)
    return path


def matlab(path, **arrays):
    """Arrays are given as the file stores them, with their indices in reverse."""
    scipy.io.savemat(path, {name: np.transpose(values) for name, values in arrays.items()}, do_compression=True)
    return path


def undimensioned(cases, **arrays):
    """The arrays in each format without dimensions."""
    for write, suffix in (save, ".h5"), (npz, ".npz"), (matlab, ".mat"):
        yield write(cases.path(suffix), **arrays)
