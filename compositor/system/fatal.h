/* Survives a fault in a client's memory, and restores the console before any other signal ends the process.
 */
#pragma once

void fatal_signals_catch(void);
