/*
 * Threads that share the tasks of one loop after another, and sleep in between. OpenMP's would spin
 * there, which wastes a core while the plant steps and is ruinous on a busy machine. Only the
 * environment can tell it not to, before the program starts.
 */
#pragma once

#include <stddef.h>

/* The cores that this process may run on. */
size_t core_count(void);

/*
 * A thread for each core, counting the caller's; or as many as OMP_NUM_THREADS gives, which is how
 * batch systems limit a job. It makes do with fewer if the system refuses some.
 */
struct thread_pool *thread_pool_create(void);
void thread_pool_destroy(struct thread_pool *pool);

/* Returns once every task has been done. With a NULL pool, the caller does them all, in order. */
void thread_pool_run(struct thread_pool *pool, size_t task_count,
                     void (*do_task)(void *data, size_t task), void *data);
