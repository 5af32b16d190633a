BIQUAD_GEN ?= biquad-gen
CFLAGS ?= -O2 -Wall -Wextra

build/demo: main.c build/filters.h
	$(CC) $(CFLAGS) -Ibuild -o $@ main.c

# The depfile adds the files that the spec imports. biquad-gen leaves an unchanged header alone;
# untouched, it would look stale on every run.
build/%.h: %.toml
	"$(BIQUAD_GEN)" $< --emit c -o $@ --depfile $@.d
	@touch $@

-include $(wildcard build/*.h.d)

.PHONY: clean
clean:
	rm -rf build
