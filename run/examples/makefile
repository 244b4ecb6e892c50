# The examples, against an installed Solenoid: make PKG_CONFIG_PATH=PREFIX/lib/pkgconfig
solenoid = $(shell PKG_CONFIG_PATH="$(PKG_CONFIG_PATH)" pkg-config $(1) solenoid$(2))

ifeq ($(origin CC),default)
  CC := $(call solenoid,--variable=ccompiler)
endif
CFLAGS   ?= -O2 -Wall
CPPFLAGS += $(call solenoid,--cflags)
LDLIBS   += $(call solenoid,--libs)

all: $(basename $(wildcard *.c))

# make dmda needs the Fortran module.
dmda: dmda.F90
	$(call solenoid,--variable=fcompiler) $(FFLAGS) $< $(call solenoid,--cflags --libs,-fortran) -o $@

clean:
	rm -f $(basename $(wildcard *.c)) dmda

.PHONY: all clean
