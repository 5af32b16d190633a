#if DBL_MANT_DIG != 53
#error "A filter here needs a 64-bit double: on AVR, use -mdouble=64 or a fixed-point format."
#endif
