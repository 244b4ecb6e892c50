# The examples, against an installed Solenoid: make PKG_CONFIG_PATH=PREFIX/lib/pkgconfig
solenoid = $(shell PKG_CONFIG_PATH="$(PKG_CONFIG_PATH)" pkg-config $(1) solenoid)

ifeq ($(origin CC),default)
  CC := $(call solenoid,--variable=ccompiler)
endif
CFLAGS   ?= -O2 -Wall
CPPFLAGS += $(call solenoid,--cflags)
LDLIBS   += $(call solenoid,--libs)

all: host flow

clean:
	rm -f host flow

.PHONY: all clean
