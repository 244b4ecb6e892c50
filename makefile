# make            the library and the command, in build/
# make demo       install what is missing, run the paper's cases, draw the figures
# make test       install what is missing, run the tests
# make lint       formatting and static checks
# make bench      speed and memory, as ratios to baselines
# make fuzz       libFuzzer on each parser, FUZZ_SECONDS each
# make install    honours PREFIX and DESTDIR
# make dist       a source tarball
#
# PETSc comes from PETSC_DIR and PETSC_ARCH if they are set, and from pkg-config otherwise.

BUILD   ?= build
PREFIX  ?= /usr/local
PYTHON  ?= /usr/bin/python3
CFLAGS  ?= -O3 -g
JOBS    ?= $(shell nproc)
VERSION := $(shell awk '/define SOL_VERSION_/ {printf "%s%s", dot, $$3; dot = "."}' include/solenoid.h)
SONAME  := libsolenoid.so.$(firstword $(subst ., ,$(VERSION)))

PETSC_PC := $(if $(PETSC_DIR),$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig/PETSc.pc,PETSc)
pkg       = $(shell pkg-config $(1) 2>/dev/null)
comma    := ,
ifeq ($(origin CC),default)
  CC := $(or $(call pkg,--variable=ccompiler $(PETSC_PC)),mpicc)
endif
PETSC_CFLAGS := $(filter -I%,$(call pkg,--cflags $(PETSC_PC)))
PETSC_LIBS   := $(call pkg,--libs $(PETSC_PC)) -Wl$(comma)-rpath$(comma)$(call pkg,--variable=libdir $(PETSC_PC))
MPI_CFLAGS   ?= $(call pkg,--cflags mpi-c)
MPI_LIBS     ?= $(call pkg,--libs mpi-c)
# A PETSc that built its own HDF5 or FFTW keeps them in its own folders, which come first.
HDF5_PC      := $(if $(wildcard $(call pkg,--variable=includedir $(PETSC_PC))/hdf5.h),,\
                  $(if $(call pkg,--modversion hdf5-mpi),hdf5-mpi,hdf5))
HDF5_CFLAGS  ?= $(call pkg,--cflags $(HDF5_PC))
HDF5_LIBS    ?= $(or $(call pkg,--libs $(HDF5_PC)),-lhdf5) -lhdf5_hl
MATH_LIBS    ?= -lfftw3 $(or $(filter -l%lapack -l%blas -lmkl%,$(call pkg,--static --libs $(PETSC_PC))),-llapack) -lm

WARNINGS := -Wall -Wextra -Wshadow -Wno-unused-parameter
COMPILE  := -std=c11 -D_DEFAULT_SOURCE -Iinclude -Isrc $(WARNINGS) \
            $(patsubst -I%,-isystem %,$(PETSC_CFLAGS) $(HDF5_CFLAGS) $(MPI_CFLAGS)) $(CPPFLAGS)
LIBS     := $(PETSC_LIBS) $(MATH_LIBS)
IO_LIBS  := $(HDF5_LIBS) -lexpat -lz

objects  = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(addsuffix /*.c,$(1)) $(addsuffix /*/*.c,$(1))))
LIBRARY := $(call objects,$(addprefix src/,base grid operators bodies solvers projector))
IO      := $(call objects,src/prepare src/io)
APP     := $(call objects,src/app)
TESTS   := $(basename $(call objects,tests/programs))
BENCHES := $(basename $(call objects,run/bench))

.PHONY: all programs demo test lint bench fuzz install dist clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/solenoid $(BUILD)/libsolenoid.so $(BUILD)/solenoid.pc

$(BUILD)/%.o: %.c | $(BUILD)/found
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(COMPILE) -fPIC -fvisibility=hidden -ffp-contract=fast -fno-trapping-math -fopenmp-simd $(CFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/found:
	@pkg-config --exists $(PETSC_PC) || \
	  { echo "PETSc not found: set PETSC_DIR and PETSC_ARCH, or on Debian run run/setup.sh build" >&2; exit 1; }
	@mkdir -p $(@D) && touch $@

$(BUILD)/libsolenoid.a: $(LIBRARY)
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libsolio.a: $(IO)
	@rm -f $@ && $(AR) rcs $@ $^

# Hidden visibility alone lets the clones of a kernel through.
$(BUILD)/exports.map: include/solenoid.h | $(BUILD)/found
	@{ echo '{ global:'; sed -nE 's/^SOL_EXTERN [^([]*[ *](\w+)[([].*/\1;/p' $<; echo 'local: *; };'; } > $@

$(BUILD)/libsolenoid.so: $(LIBRARY) $(BUILD)/exports.map
	@echo "LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--version-script=$(BUILD)/exports.map \
	  -o $@.$(VERSION) $(LIBRARY) $(LIBS)
	@ln -sf libsolenoid.so.$(VERSION) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

link = @echo "LD $@" && $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS) $(IO_LIBS)

$(BUILD)/solenoid: $(APP) $(BUILD)/libsolio.a $(BUILD)/libsolenoid.a
	$(link)

$(TESTS) $(BENCHES): %: %.o $(BUILD)/libsolio.a $(BUILD)/libsolenoid.a
	$(link)

programs: $(BUILD)/solenoid $(TESTS)

# $(call describe,prefix,libdir) prints the pkg-config file.
describe = sed -e 's|@PREFIX@|$(1)|; s|@LIBDIR@|$(2)|; s|@VERSION@|$(VERSION)|; s|@PRIVATE@|$(MATH_LIBS)|' \
               -e 's|@CFLAGS@|$(PETSC_CFLAGS) $(MPI_CFLAGS)|; s|@LIBS@|$(PETSC_LIBS) $(MPI_LIBS) -lm|' solenoid.pc.in

$(BUILD)/solenoid.pc: solenoid.pc.in include/solenoid.h | $(BUILD)/found
	@$(call describe,$(CURDIR),$(abspath $(BUILD))) > $@

install: all $(BUILD)/libsolenoid.a
	install -d $(addprefix "$(DESTDIR)$(PREFIX)"/,bin include lib/pkgconfig share/solenoid)
	install -m 755 $(BUILD)/solenoid "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 include/solenoid.h "$(DESTDIR)$(PREFIX)/include"
	cp -P $(BUILD)/libsolenoid.a $(BUILD)/libsolenoid.so* "$(DESTDIR)$(PREFIX)/lib"
	cp -R options "$(DESTDIR)$(PREFIX)/share/solenoid"
	$(call describe,$(abspath $(PREFIX)),$${prefix}/lib) > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/solenoid.pc"

dist:
	tar -czf solenoid-$(VERSION).tar.gz --transform 's|^|solenoid-$(VERSION)/|S' --exclude __pycache__ --owner 0 --group 0 \
	  README.md makefile solenoid.pc.in setup.cfg .clang-format .clang-tidy .ci docs include options run src tests

# These install packages first, so they build in a second make that sees them.
demo:
	@run/setup.sh demo
	@$(MAKE) --no-print-directory -j$(JOBS) all
	$(PYTHON) run/figures.py --solenoid $(BUILD)/solenoid --output $(BUILD)/demo

SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DSOL_NO_CLONES
PETSC64  ?= /usr/lib/petsc64

test:
	@run/setup.sh test
	@$(MAKE) --no-print-directory -j$(JOBS) all programs
	@$(MAKE) -s -j$(JOBS) programs BUILD=$(BUILD)/sanitize CFLAGS="$(SANITIZE)" > /dev/null
	@test ! -d $(PETSC64) || $(MAKE) -s -j$(JOBS) programs BUILD=$(BUILD)/int64 PETSC_DIR=$(PETSC64) PETSC_ARCH= \
	  CFLAGS="-Og -DSOL_NO_CLONES $(filter -Werror,$(CFLAGS))" > /dev/null
	@SOLENOID_BUILD=$(BUILD) $(PYTHON) -m pytest -n $(JOBS) $(TEST_OPTIONS)

lint:
	@run/setup.sh lint
	@$(MAKE) --no-print-directory -j$(JOBS) lint-files

C_FILES := $(wildcard src/*/*.c src/*/*/*.c tests/*/*.c run/*/*.c)
.PHONY: lint-files
lint-files: $(C_FILES:%=tidy/%)
	@clang-format --dry-run --Werror $(C_FILES) $(wildcard include/*.h src/*/*.h src/*/*/*.h tests/*/*.h run/*/*.h)
	shellcheck .ci/run $(wildcard run/*.sh tests/*/*.sh)
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy run

tidy/%:
	@clang-tidy --quiet $* -- $(COMPILE) -Werror -fopenmp-simd -fno-caret-diagnostics \
	  -Xclang -analyzer-config -Xclang max-nodes=30000

bench:
	@run/setup.sh bench
	@$(MAKE) --no-print-directory -j$(JOBS) all benches
	$(PYTHON) run/bench/bench.py --build $(BUILD) $(BENCH)

.PHONY: benches
benches: $(BENCHES)

include tests/fuzz/fuzz.mk

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/*/*/*.d $(BUILD)/src/*/*/*.d)
