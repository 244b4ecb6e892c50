# Finds PETSc and the other libraries. Any variable here can be set on make's command line instead.

pkg   = $(shell pkg-config $(1) 2>/dev/null)
comma := ,

# The library: PETSc, with the compiler, MPI and LAPACK that it was built with, and FFTW.
PETSC_PC     := $(if $(PETSC_DIR),$(abspath $(PETSC_DIR)/$(PETSC_ARCH))/lib/pkgconfig/PETSc.pc,PETSc)
PETSC_LIBDIR := $(call pkg,--variable=libdir $(PETSC_PC))
PETSC_CC     := $(or $(call pkg,--variable=ccompiler $(PETSC_PC)),mpicc)
PETSC_CFLAGS := $(filter -I%,$(call pkg,--cflags $(PETSC_PC)))
PETSC_LIBS   := $(call pkg,--libs $(PETSC_PC)) -Wl,-rpath,$(PETSC_LIBDIR)
ifeq ($(origin CC),default)
  CC := $(PETSC_CC)
endif

# What PETSc's compiler adds for MPI, for the compilers that are no wrapper: clang's tools, and a host's cc.
wrapped    := $(shell $(PETSC_CC) -show 2>/dev/null)
MPI_CFLAGS ?= $(filter -I%,$(wrapped))
MPI_LIBS   ?= $(filter -L% -l% -Wl$(comma)%,$(wrapped))

# PETSc's private flags name the folders of its packages, and the run-time library of a static LAPACK.
private   := $(call pkg,--static --libs $(PETSC_PC))
lapack    := $(shell sed -n 's/^BLASLAPACK_LIB *= *//p' $(PETSC_LIBDIR)/petsc/conf/petscvariables 2>/dev/null)
MATH_LIBS ?= $(strip $(filter -L% -Wl$(comma)-rpath$(comma)%,$(private)) -lfftw3 $(or $(lapack),-llapack) \
               $(sort $(filter -lgfortran,$(private))) -lm)

# The bindings: the Python package if there is a Python, and then the Fortran module, which a Python script writes,
# if PETSc has its own. FORTRAN=no leaves that out.
PETSC_FC     := $(call pkg,--variable=fcompiler $(PETSC_PC))
PETSC_FFLAGS := $(firstword $(filter -ffree-line-length%,$(call pkg,--variable=fflags_extra $(PETSC_PC))))
ifeq ($(origin FC),default)
  FC := $(PETSC_FC)
endif
found        = $(if $(1),$(shell command -v $(firstword $(1))))
FORTRAN     ?= $(if $(and $(call found,$(FC)),$(wildcard $(PETSC_CFLAGS:-I%=%/petscksp.mod))),yes,no)
BINDINGS    := $(if $(call found,$(PYTHON)),python $(if $(filter yes,$(FORTRAN)),fortran))
MPI_FORTRAN ?= $(filter -I% -L% -l% -Wl$(comma)%,$(if $(PETSC_FC),$(shell $(PETSC_FC) -show 2>/dev/null)))

# The command: parallel HDF5, which is PETSc's own if it has one in its folders, expat and zlib. HDF5=no leaves it out.
HDF5_PC     := $(if $(wildcard $(PETSC_CFLAGS:-I%=%/hdf5.h)),,$(if $(call pkg,--modversion hdf5-mpi),hdf5-mpi,hdf5))
HDF5_CFLAGS ?= $(call pkg,--cflags $(HDF5_PC))
HDF5_LIBS   ?= $(or $(call pkg,--libs $(HDF5_PC)),-lhdf5) -lhdf5_hl
HDF5        := $(shell $(PETSC_CC) $(PETSC_CFLAGS) $(HDF5_CFLAGS) $(CPPFLAGS) -E -dM -x c /dev/null \
                 $(addprefix -include ,H5pubconf.h expat.h zlib.h) 2>/dev/null | grep -q H5_HAVE_PARALLEL && echo yes)

# Optional formats of the command: each is on if pkg-config finds its library, unless NETCDF=no, MATIO=no or ZIP=no.
NETCDF_PC := $(if $(call pkg,--modversion netcdf-mpi),netcdf-mpi,netcdf)
MATIO_PC  := matio
ZIP_PC    := libzip
FORMATS   := $(strip $(foreach name,NETCDF MATIO ZIP,\
               $(if $(filter no,$($(name))),,$(if $(call pkg,--modversion $($(name)_PC)),$(name)))))
# Debian's netcdf-mpi.pc omits the folder of its header. Its matio uses the serial HDF5, whose versioned symbols live
# beside the parallel one's as long as the command itself does not link it.
FORMAT_CFLAGS := $(foreach name,$(FORMATS),-DSOL_HAVE_$(name) $(call pkg,--cflags $($(name)_PC))) \
                 $(if $(filter netcdf-mpi,$(NETCDF_PC)),-I$(call pkg,--variable=prefix netcdf-mpi)/include)
FORMAT_LIBS   := $(filter-out -lhdf5%,$(foreach name,$(FORMATS),$(call pkg,--libs $($(name)_PC))))
