#ifndef BQG_UNIQUE
/* Ends a section's name, so that the linker can drop each function and table on its own. */
#define BQG_QUOTED(text) #text
#define BQG_NUMBERED(line) "." BQG_QUOTED(line)
#define BQG_UNIQUE BQG_NUMBERED(__LINE__)
#endif
