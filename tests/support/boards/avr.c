/* simavr prints what the UART sends, and stops at a sleep with interrupts off. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

void put(char c)
{
    UCSR0B = 1 << TXEN0;
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = (uint8_t)c;
}

__attribute__((destructor)) static void stop(void)
{
    cli();
    sleep_mode();
}
