# The Fortran module, and the C stubs behind it. generate.py writes both from the header.
MODULE    := $(BUILD)/fortran
GENERATED := $(addprefix $(MODULE)/,solenoid.F90 stubs.c solenoid/finclude/solenoid.h)

.PHONY: fortran install-fortran
fortran: $(BUILD)/libsolenoid_fortran.a

$(GENERATED): src/fortran/generate.py src/python/solenoid/header.py include/solenoid.h
	@mkdir -p $(@D) && PYTHONPATH=src/python/solenoid $(PYTHON) -B $< include/solenoid.h $(@F) > $@

$(MODULE)/stubs.o: $(MODULE)/stubs.c src/fortran/stubs.h $(BUILD)/petsc
	@echo "CC $<"
	@$(CC) $(COMPILE) -fPIC $(CFLAGS) -c $< -o $@

# Every compiler writes its module files to the current folder.
$(MODULE)/solenoid.o: $(MODULE)/solenoid.F90 $(MODULE)/solenoid/finclude/solenoid.h $(BUILD)/petsc
	@echo "FC $<"
	@cd $(@D) && $(FC) -I. $(PETSC_CFLAGS) $(PETSC_FFLAGS) -fPIC $(FFLAGS) -c $(<F) -o $(@F)

$(BUILD)/libsolenoid_fortran.a: $(MODULE)/solenoid.o $(MODULE)/stubs.o $(call objects,src/fortran)
	@rm -f $@ && $(AR) rcs $@ $^

install-fortran: fortran install-library
	install -d "$(DESTDIR)$(PREFIX)/include/solenoid/finclude"
	install -m 644 $(MODULE)/solenoid.mod "$(DESTDIR)$(PREFIX)/include/solenoid"
	install -m 644 $(MODULE)/solenoid/finclude/solenoid.h "$(DESTDIR)$(PREFIX)/include/solenoid/finclude"
	install -m 644 $(BUILD)/libsolenoid_fortran.a "$(DESTDIR)$(PREFIX)/lib"
	@$(call describe,$(abspath $(PREFIX)),$${prefix}/lib) src/fortran/solenoid-fortran.pc.in \
	  > "$(DESTDIR)$(PREFIX)/lib/pkgconfig/solenoid-fortran.pc"
