#include <stdio.h>

void put(char c)
{
    putchar(c);
}
