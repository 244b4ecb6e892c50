# Fuzzing. A target is tests/fuzz/NAME.c, written as fuzz.h says. Its seeds are the files in
# tests/fuzz/seeds/NAME/ and those that `tests/fuzz/NAME.py FOLDER` writes; NAME.dict may list its keywords.
#
# make fuzz [FUZZ=NAME] [FUZZ_SECONDS=300]   libFuzzer; a finding is kept as build/fuzz/NAME-crash-*
# make programs                              the same targets under mutate.c, for tests/test_fuzz.py

FUZZ_TARGETS := $(filter-out harness mutate,$(basename $(notdir $(wildcard tests/fuzz/*.c))))
FUZZ         ?= $(FUZZ_TARGETS)
FUZZ_SECONDS ?= 300
FUZZ_CFLAGS  := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all -Wno-pass-failed
FUZZ_LINKED  := $(BUILD)/tests/fuzz/harness.o $(addprefix $(BUILD)/,libsolapp.a libsolio.a libsolenoid.a)
MUTATORS     := $(FUZZ_TARGETS:%=$(BUILD)/tests/fuzz/%)

# Only a build with sanitizers runs them; the others compile them, for the warnings.
programs: $(if $(findstring -fsanitize,$(CFLAGS)),$(MUTATORS) $(MUTATORS:%=%.seeds),$(call objects,tests/fuzz))

$(BUILD)/libsolapp.a: $(filter-out %/main.o,$(APP))
	@rm -f $@ && $(AR) rcs $@ $^

$(MUTATORS): %: %.o $(BUILD)/tests/fuzz/mutate.o $(FUZZ_LINKED)
	$(link)

$(BUILD)/%.fuzzer: LDFLAGS += -fsanitize=fuzzer
$(BUILD)/%.fuzzer: $(BUILD)/tests/fuzz/%.o $(FUZZ_LINKED)
	$(link)

$(BUILD)/tests/fuzz/%.seeds: $(wildcard tests/fuzz/*.py tests/fuzz/seeds/*/*)
	@rm -rf $@ $@.new && mkdir -p $@.new
	@test ! -d tests/fuzz/seeds/$* || cp tests/fuzz/seeds/$*/* $@.new
	@test ! -f tests/fuzz/$*.py || $(PYTHON) tests/fuzz/$*.py $@.new
	@mv $@.new $@

fuzz:
	@run/setup.sh fuzz
	@$(MAKE) --no-print-directory -j$(JOBS) $(FUZZ:%=fuzz/%) BUILD=$(BUILD)/fuzz CC=clang CFLAGS="$(FUZZ_CFLAGS)"

# The harness finds leaks itself, since MPI never frees some of its memory.
fuzz/%: $(BUILD)/%.fuzzer $(BUILD)/tests/fuzz/%.seeds
	@mkdir -p $(BUILD)/$*.corpus
	@echo "Fuzzing $* for $(FUZZ_SECONDS) s; the log is $(BUILD)/$*.log"
	@ASAN_OPTIONS=detect_leaks=0 $< -max_total_time=$(FUZZ_SECONDS) -max_len=8192 -timeout=10 -malloc_limit_mb=512 \
	  -artifact_prefix=$(BUILD)/$*- $(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
	  $(BUILD)/$*.corpus $(word 2,$^) > $(BUILD)/$*.log 2>&1 || { tail -n 60 $(BUILD)/$*.log; exit 1; }
	@echo "$*: no finding. $$(tail -n 1 $(BUILD)/$*.log)"
