# make            the library, the command, the Python package and the Fortran module, in build/
# make library    the library alone, which needs no HDF5; likewise make install-library
# make demo       install what is missing, run the paper's cases and a vortex street, draw the figures
# make test       install what is missing, run the tests
# make test-debug the same on Debian's debug PETSc; test-sanitize: with sanitizers, and with 64-bit indices
# make validate   long flows, against published benchmarks
# make lint       formatting and static checks
# make bench      speed and memory, as ratios to baselines
# make fuzz       libFuzzer on each parser, FUZZ_SECONDS each
# make install    honours PREFIX and DESTDIR
# make dist       a source tarball
#
# PETSc comes from PETSC_DIR and PETSC_ARCH if they are set, and from pkg-config otherwise.

BUILD   ?= build
PREFIX  ?= /usr/local
PYTHON  ?= $(or $(wildcard /usr/bin/python3),python3)
CFLAGS  ?= -O3 -g
FFLAGS  ?= -O2
JOBS    ?= $(shell nproc)
VERSION := $(shell awk '/define SOL_VERSION_/ {printf "%s%s", dot, $$3; dot = "."}' include/solenoid.h)
SONAME  := libsolenoid.so.$(firstword $(subst ., ,$(VERSION)))

include dependencies.mk

system    = $(patsubst -I%,-isystem %,$(1))
WARNINGS := -Wall -Wextra -Wshadow -Wno-unused-parameter
COMPILE  := -std=c11 -D_DEFAULT_SOURCE -Iinclude -Isrc $(WARNINGS) \
            $(call system,$(PETSC_CFLAGS) $(MPI_CFLAGS) $(HDF5_CFLAGS)) $(CPPFLAGS)
LIBS     := $(PETSC_LIBS) $(MATH_LIBS) $(MPI_LIBS)
IO_LIBS  := $(HDF5_LIBS) $(FORMAT_LIBS) -lexpat -lz

objects  = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(addsuffix /*.c,$(1)) $(addsuffix /*/*.c,$(1))))
LIBRARY := $(call objects,$(filter-out src/app src/io src/python src/fortran,$(wildcard src/*)))
IO      := $(call objects,src/io)
APP     := $(call objects,src/app)
TESTS   := $(basename $(call objects,tests/programs))
BENCHES := $(basename $(call objects,run/bench))
CHANNEL := $(BUILD)/run/examples/channel
REFINE  := $(BUILD)/run/examples/refine

.PHONY: all library programs demo test test-sanitize test-debug validate lint bench fuzz dist version clean FORCE
.PHONY: install install-library install-command
.SECONDARY:
.DELETE_ON_ERROR:

NO_COMMAND := the command needs parallel HDF5, expat and zlib: set HDF5_CFLAGS and HDF5_LIBS, or on Debian run \
              run/setup.sh build

ifeq ($(HDF5),yes)
all: library $(BUILD)/solenoid
install: install-library install-command
else
all: library
install: install-library
all install:
	@echo "That was the library alone, since $(NO_COMMAND)"
endif

all: $(BINDINGS)
install: $(BINDINGS:%=install-%)

library: $(BUILD)/libsolenoid.so $(BUILD)/libsolenoid.a $(BUILD)/solenoid.pc

# A build records its PETSc and its formats, so that a change of either compiles again, and the tests can ask.
record = mkdir -p $(@D) && { echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@; }

$(BUILD)/petsc: FORCE
	@pkg-config --exists $(PETSC_PC) || \
	  { echo "PETSc not found: set PETSC_DIR and PETSC_ARCH, or on Debian run run/setup.sh build" >&2; exit 1; }
	@$(call record,$(PETSC_PC))

$(BUILD)/formats: FORCE | $(BUILD)/petsc
	@test "$(HDF5)" = yes || { echo "Only the library can be built, since $(NO_COMMAND)" >&2; exit 1; }
	@$(call record,$(FORMATS))

$(IO) $(APP) $(call objects,tests/fuzz): $(BUILD)/formats
$(BUILD)/src/io/%.o $(BUILD)/tests/fuzz/%.o tidy/src/io/% tidy/tests/fuzz/%: COMPILE += $(call system,$(FORMAT_CFLAGS))

CODE := -fPIC -fvisibility=hidden -ffp-contract=fast -fno-trapping-math -fopenmp-simd $(CFLAGS)

# PRECOMPILE=yes parses PETSc's headers once, which is a third of a build's time.
PRECOMPILED := $(if $(PRECOMPILE),$(BUILD)/common.h)

$(BUILD)/common.h.gch: $(BUILD)/petsc
	@printf '#include <%s.h>\n' petscdmda petscksp > $(BUILD)/common.h
	@$(CC) $(COMPILE) $(CODE) -x c-header -c $(BUILD)/common.h -o $@

$(BUILD)/%.o: %.c $(BUILD)/petsc | $(PRECOMPILED:=.gch)
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) $(PRECOMPILED:%=-include %) $(COMPILE) $(CODE) -MMD -MP -c $< -o $@

$(BUILD)/libsolenoid.a: $(LIBRARY)
	@rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/libsolio.a: $(IO)
	@rm -f $@ && $(AR) rcs $@ $^

# Hidden visibility alone lets the clones of a kernel through.
$(BUILD)/exports.map: include/solenoid.h | $(BUILD)/petsc
	@{ echo '{ global:'; sed -nE 's/^SOL_EXTERN [^([]*[ *](\w+)[([].*/\1;/p' $<; echo 'local: *; };'; } > $@

$(BUILD)/libsolenoid.so: $(LIBRARY) $(BUILD)/exports.map
	@echo "LD $@"
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-soname,$(SONAME),--version-script=$(BUILD)/exports.map \
	  -o $@.$(VERSION) $(LIBRARY) $(LIBS)
	@ln -sf libsolenoid.so.$(VERSION) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $@

link = @echo "LD $@" && $(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(LIBS) $(IO_LIBS)

$(BUILD)/solenoid: $(APP) $(BUILD)/libsolio.a $(BUILD)/libsolenoid.a
	$(link)

$(TESTS) $(BENCHES) $(CHANNEL) $(REFINE): %: %.o $(BUILD)/libsolio.a $(BUILD)/libsolenoid.a
	$(link)

programs: $(BUILD)/solenoid $(TESTS) $(CHANNEL) $(REFINE)

# $(call describe,prefix,libdir) FILE fills in a template for pkg-config or CMake.
describe = sed -e 's|@PREFIX@|$(1)|; s|@LIBDIR@|$(2)|; s|@VERSION@|$(VERSION)|; s|@PRIVATE@|$(MATH_LIBS)|' \
               -e 's|@SONAME@|$(SONAME)|; s|@FFLAGS@|$(PETSC_FFLAGS)|; s|@MPI_FORTRAN@|$(MPI_FORTRAN)|' \
               -e 's|@CFLAGS@|$(PETSC_CFLAGS) $(MPI_CFLAGS)|; s|@LIBS@|$(PETSC_LIBS) $(MPI_LIBS) -lm|' \
               $(foreach name,ccompiler cxxcompiler fcompiler,\
                 -e 's|@$(name)@|$(call pkg,--variable=$(name) $(PETSC_PC))|')

$(BUILD)/solenoid.pc: solenoid.pc.in include/solenoid.h $(BUILD)/petsc
	@$(call describe,$(CURDIR),$(abspath $(BUILD))) $< > $@

install-library: library
	install -d $(addprefix "$(DESTDIR)$(PREFIX)"/,include lib/pkgconfig lib/cmake/Solenoid share/solenoid)
	install -m 644 include/solenoid.h "$(DESTDIR)$(PREFIX)/include"
	cp -P $(BUILD)/libsolenoid.a $(addprefix $(BUILD)/,libsolenoid.so $(SONAME) libsolenoid.so.$(VERSION)) \
	  "$(DESTDIR)$(PREFIX)/lib"
	cp -R options "$(DESTDIR)$(PREFIX)/share/solenoid"
	@$(call describe,$(abspath $(PREFIX)),$${prefix}/lib) solenoid.pc.in > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/solenoid.pc"
	@for name in SolenoidConfig.cmake SolenoidConfigVersion.cmake; do \
	  $(describe) src/cmake/$$name.in > "$(DESTDIR)$(PREFIX)/lib/cmake/Solenoid/$$name" || exit; done

# With the command go what the tutorials use: the examples, and the plotting scripts under the command's name.
install-command: $(BUILD)/solenoid
	install -d $(addprefix "$(DESTDIR)$(PREFIX)"/,bin share/solenoid/examples share/solenoid/plot)
	install -m 755 $< "$(DESTDIR)$(PREFIX)/bin"
	install -m 644 $(wildcard $(addprefix run/examples/,*.c *.cxx *.F90 *.py CMakeLists.txt makefile)) \
	  "$(DESTDIR)$(PREFIX)/share/solenoid/examples"
	install -m 644 run/drawing.py run/fields.py "$(DESTDIR)$(PREFIX)/share/solenoid/plot"
	@for name in plot plot_study; do script="$(DESTDIR)$(PREFIX)/share/solenoid/plot/$$name.py"; \
	  sed '1s|.*|#!$(or $(shell command -v $(PYTHON)),/usr/bin/env python3)|' run/$$name.py > "$$script" && chmod 755 "$$script" && \
	  ln -sf ../share/solenoid/plot/$$name.py "$(DESTDIR)$(PREFIX)/bin/solenoid-$$(echo $$name | tr _ -)" || exit; done

include src/python/python.mk src/fortran/fortran.mk

version:
	@echo $(VERSION)

TARBALL ?= solenoid-$(VERSION).tar.gz
dist:
	tar -czf "$(TARBALL)" --transform 's|^|solenoid-$(VERSION)/|S' --exclude __pycache__ --owner 0 --group 0 \
	  README.md makefile dependencies.mk solenoid.pc.in pyproject.toml setup.cfg .clang-format .clang-tidy .ci \
	  docs include options run src tests

# These install packages first, so they build in a second make that sees them.
demo:
	@run/setup.sh demo
	@$(MAKE) --no-print-directory -j$(JOBS) all $(CHANNEL)
	$(PYTHON) run/figures.py --solenoid $(BUILD)/solenoid --output $(BUILD)/demo
	$(PYTHON) run/vortex_street.py --channel $(CHANNEL) --output $(BUILD)/demo/vortex_street.png

SANITIZE := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -DSOL_NO_CLONES
PETSC64  ?= /usr/lib/petsc64

test:
	@run/setup.sh test
	@$(MAKE) --no-print-directory -j$(JOBS) all programs PRECOMPILE=yes
	@SOLENOID_BUILD=$(BUILD) $(PYTHON) -m pytest -n $(JOBS) $(TEST_OPTIONS)

test-sanitize:
	@run/setup.sh test
	@$(MAKE) --no-print-directory -j$(JOBS) all programs PRECOMPILE=yes
	@$(MAKE) -s -j$(JOBS) programs PRECOMPILE=yes BUILD=$(BUILD)/sanitize CFLAGS="$(SANITIZE)" > /dev/null
	@test ! -d $(PETSC64) || $(MAKE) -s -j$(JOBS) programs PRECOMPILE=yes BUILD=$(BUILD)/int64 \
	  PETSC_DIR=$(PETSC64) PETSC_ARCH= CFLAGS="-Og -DSOL_NO_CLONES $(filter -Werror,$(CFLAGS))" > /dev/null
	@SOLENOID_BUILD=$(BUILD) SOLENOID_VARIANTS=yes $(PYTHON) -m pytest -n $(JOBS) $(TEST_OPTIONS)

test-debug:
	@run/setup.sh test-debug
	@$(MAKE) --no-print-directory test BUILD=$(BUILD)/debug \
	  PETSC_DIR=$$(pkg-config --variable=prefix PETSc)-debug PETSC_ARCH=

validate:
	@run/setup.sh test
	@$(MAKE) --no-print-directory -j$(JOBS) all programs
	@SOLENOID_BUILD=$(BUILD) $(PYTHON) -m pytest -n $(JOBS) -rP tests/validate.py $(TEST_OPTIONS)

lint:
	@run/setup.sh lint
	@$(MAKE) --no-print-directory -j$(JOBS) lint-files

C_FILES := $(wildcard src/*/*.c src/*/*/*.c tests/*/*.c run/*/*.c)
.PHONY: lint-files
lint-files: $(C_FILES:%=tidy/%)
	@clang-format --dry-run --Werror $(C_FILES) $(wildcard include/*.h src/*/*.h src/*/*/*.h tests/*/*.h run/*/*.h run/*/*.cxx)
	shellcheck .ci/run $(wildcard run/*.sh tests/*/*.sh)
	$(PYTHON) -m flake8
	$(PYTHON) -m mypy --cache-dir $(BUILD)/mypy run src/python src/fortran

# Huge pages save clang-tidy a fifth of its time.
tidy/%:
	@GLIBC_TUNABLES=glibc.malloc.hugetlb=1 clang-tidy --quiet $* -- $(COMPILE) -Werror -fopenmp-simd -fno-caret-diagnostics \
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
