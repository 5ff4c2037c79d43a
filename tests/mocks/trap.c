/* Each access to the memory faults, is let through for one instruction, and is recorded if it reads. */
#include "tests/mocks/mock.h"

#include <signal.h>
#include <sys/mman.h>
#include <ucontext.h>

#ifdef __x86_64__
enum { FAULT_WRITES = 2, SINGLE_STEP = 0x100 };

static void *trapped;
static size_t trapped_size;

static void on_signal(int number, siginfo_t *info, void *context)
{
	greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
	if (number == SIGTRAP) {
		mprotect(trapped, trapped_size, PROT_NONE);
		registers[REG_EFL] &= ~SINGLE_STEP;
	} else if ((uintptr_t)info->si_addr - (uintptr_t)trapped < trapped_size) {
		if (!(registers[REG_ERR] & FAULT_WRITES))
			record("read");
		mprotect(trapped, trapped_size, PROT_READ | PROT_WRITE);
		registers[REG_EFL] |= SINGLE_STEP;
	} else {
		signal(SIGSEGV, SIG_DFL);
	}
}

void trap_reads(void *memory, size_t size)
{
	trapped = memory;
	trapped_size = size;
	struct sigaction action = { .sa_sigaction = on_signal, .sa_flags = SA_SIGINFO };
	sigaction(SIGSEGV, &action, NULL);
	sigaction(SIGTRAP, &action, NULL);
	mprotect(memory, size, PROT_NONE);
}
#else
void trap_reads(void *memory, size_t size) {}
#endif
