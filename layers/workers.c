#include "layers/workers.h"
#include "hal/base/base.h"

#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <signal.h>

static struct {
	int started; /* not counting the caller */
	sem_t go[MAX_WORKERS], done;
	void (*job)(void *data, int worker);
	void *data;
} pool;

int workers_available(void)
{
	cpu_set_t cores;
	return sched_getaffinity(0, sizeof cores, &cores) == 0 ? MIN(CPU_COUNT(&cores), MAX_WORKERS) : 1;
}

static void wait_for(sem_t *semaphore)
{
	while (sem_wait(semaphore) != 0)
		continue;
}

static void *work(void *go)
{
	for (;;) {
		wait_for(go);
		pool.job(pool.data, (int)((sem_t *)go - pool.go));
		sem_post(&pool.done);
	}
	return NULL;
}

static bool start_one(void)
{
	if (pool.started == 0)
		sem_init(&pool.done, 0, 0);
	sem_t *go = &pool.go[pool.started + 1];
	sem_init(go, 0, 0);
	/* Signals are the main thread's, but for the fault of reading a client's truncated memory. */
	sigset_t blocked, before;
	sigfillset(&blocked);
	sigdelset(&blocked, SIGBUS);
	sigdelset(&blocked, SIGSEGV);
	pthread_sigmask(SIG_SETMASK, &blocked, &before);
	pthread_t thread;
	bool started = pthread_create(&thread, NULL, work, go) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (started)
		pthread_detach(thread);
	return started;
}

void workers_run(int count, void (*job)(void *data, int worker), void *data)
{
	while (pool.started < MIN(count, MAX_WORKERS) - 1 && start_one())
		pool.started++;
	int helpers = MIN(count - 1, pool.started);
	pool.job = job;
	pool.data = data;
	for (int i = 1; i <= helpers; i++)
		sem_post(&pool.go[i]);
	job(data, 0);
	for (int i = 1; i <= helpers; i++)
		wait_for(&pool.done);
}
