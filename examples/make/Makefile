BIQUAD_GEN ?= biquad-gen
CFLAGS ?= -O2 -Wall -Wextra

build/demo: main.c build/filters.c build/filters.h
	$(CC) $(CFLAGS) -Ibuild -o $@ main.c build/filters.c

# The depfile adds the files that the spec imports. biquad-gen leaves an unchanged file alone;
# untouched, it would look stale on every run.
build/%.h build/%.c: %.toml
	"$(BIQUAD_GEN)" $< --emit c --split -o build/$*.h --depfile build/$*.h.d
	@touch build/$*.h build/$*.c

-include $(wildcard build/*.h.d)

.PHONY: clean
clean:
	rm -rf build
