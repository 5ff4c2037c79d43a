#include "compositor/system/fatal.h"
#include "compositor/display/backend.h"
#include "hal/gralloc.h"

#include <signal.h>

static void on_fatal_signal(int number, siginfo_t *info, void *context)
{
	if (number == SIGBUS && info->si_code > 0 && gralloc_absorb_fault(info->si_addr))
		return;
	backend_abandon();
	signal(number, SIG_DFL);
	raise(number);
}

void fatal_signals_catch(void)
{
	static const int fatal[] = { SIGBUS, SIGSEGV, SIGABRT, SIGFPE, SIGILL, SIGQUIT, SIGSYS, SIGTRAP,
		SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2 };
	static char stack[64 << 10];
	sigaltstack(&(stack_t){ .ss_sp = stack, .ss_size = sizeof stack }, NULL);
	for (size_t i = 0; i < LENGTH(fatal); i++) {
		struct sigaction before,
			action = { .sa_sigaction = on_fatal_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK };
		/* A sanitizer's own handler says more than ours. */
		if (sigaction(fatal[i], NULL, &before) == 0 &&
			(fatal[i] == SIGBUS || !(before.sa_flags & SA_SIGINFO)))
			sigaction(fatal[i], &action, NULL);
	}
	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
}
