# The Python package, complete in $(BUILD)/python. It holds its own copy of the library, and so works from any folder.
PACKAGE       := $(BUILD)/python/solenoid
PACKAGE_FILES := $(wildcard src/python/solenoid/*.py) src/python/solenoid/py.typed src/python/glue.h include/solenoid.h
SOLVER_FILES  := $(wildcard options/solvers/*.opts)

# The folder under PREFIX that this Python searches, or else the usual one.
PYTHON_DIR ?= $(shell $(PYTHON) -c 'import site, sys; lib = sys.argv[1].rstrip("/") + "/lib"; \
                print(next((folder for folder in site.getsitepackages() if folder.startswith(lib)), \
                           lib + "/python%d.%d/site-packages" % sys.version_info[:2]))' "$(PREFIX)")

.PHONY: python install-python
python: $(PACKAGE)/libglue.so $(PACKAGE)/py.typed

$(PACKAGE)/libglue.so: $(call objects,src/python) $(LIBRARY)
	@echo "LD $@" && mkdir -p $(@D)
	@$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,-Bsymbolic -o $@ $^ $(LIBS)

$(PACKAGE)/py.typed: $(PACKAGE_FILES) $(SOLVER_FILES)
	@mkdir -p $(@D)/solvers && cp $(SOLVER_FILES) $(@D)/solvers && cp $(PACKAGE_FILES) $(@D)

install-python: python
	install -d "$(DESTDIR)$(PYTHON_DIR)/solenoid/solvers"
	install -m 644 $(PACKAGE_FILES) $(PACKAGE)/libglue.so "$(DESTDIR)$(PYTHON_DIR)/solenoid"
	install -m 644 $(SOLVER_FILES) "$(DESTDIR)$(PYTHON_DIR)/solenoid/solvers"
