#include "lib/thread_pool.h"

#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "common/base/memory.h"

enum {
    MOST_THREADS = 256
};

struct loop {
    size_t task_count;
    void (*do_task)(void *data, size_t task);
    void *data;
    atomic_size_t next_task;
};

struct thread_pool {
    struct loop *loop; /* NULL tells the workers to end */
    sem_t calls;       /* each lets one worker join the loop */
    sem_t returns;     /* one for each call that was answered, once that worker has left the loop */
    size_t worker_count;
    pthread_t workers[MOST_THREADS - 1];
};

size_t core_count(void)
{
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
}

static size_t wanted_thread_count(void)
{
    const char *setting = getenv("OMP_NUM_THREADS");
    long given = setting ? strtol(setting, NULL, 10) : 0;
    size_t count = given > 0 ? (size_t)given : core_count();
    return count < MOST_THREADS ? count : MOST_THREADS;
}

static void wait_through_signals(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        continue;
}

static void do_tasks(struct loop *loop)
{
    for (size_t task = loop->next_task++; task < loop->task_count; task = loop->next_task++)
        loop->do_task(loop->data, task);
}

static void *work(void *data)
{
    struct thread_pool *pool = data;
    for (wait_through_signals(&pool->calls); pool->loop; wait_through_signals(&pool->calls)) {
        do_tasks(pool->loop);
        sem_post(&pool->returns);
    }
    return NULL;
}

struct thread_pool *thread_pool_create(void)
{
    struct thread_pool *pool = allocate(1, sizeof *pool);
    size_t wanted_count = wanted_thread_count() - 1;
    sem_init(&pool->calls, 0, 0);
    sem_init(&pool->returns, 0, 0);
    while (pool->worker_count < wanted_count &&
           pthread_create(&pool->workers[pool->worker_count], NULL, work, pool) == 0)
        pool->worker_count++;
    return pool;
}

static void call_workers(struct thread_pool *pool, struct loop *loop, size_t count)
{
    pool->loop = loop;
    for (size_t i = 0; i < count; i++)
        sem_post(&pool->calls);
}

void thread_pool_destroy(struct thread_pool *pool)
{
    if (!pool)
        return;
    call_workers(pool, NULL, pool->worker_count);
    for (size_t i = 0; i < pool->worker_count; i++)
        pthread_join(pool->workers[i], NULL);
    sem_destroy(&pool->calls);
    sem_destroy(&pool->returns);
    free(pool);
}

void thread_pool_run(struct thread_pool *pool, size_t task_count,
                     void (*do_task)(void *data, size_t task), void *data)
{
    struct loop loop = {task_count, do_task, data, 0};
    if (!pool) {
        do_tasks(&loop);
        return;
    }
    size_t call_count = pool->worker_count < task_count ? pool->worker_count : task_count;
    call_workers(pool, &loop, call_count);
    do_tasks(&loop);

    /* Calls that no worker has answered are taken back, so that a stalled one holds nothing up. */
    for (size_t i = 0; i < call_count; i++)
        if (sem_trywait(&pool->calls) != 0)
            wait_through_signals(&pool->returns);
}
