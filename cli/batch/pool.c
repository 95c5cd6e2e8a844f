#include "cli/batch/pool.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/batch/progress.h"
#include "cli/batch/result.h"
#include "common/base/log.h"
#include "common/json/parse.h"
#include "lib/thread_pool.h"

enum {
    POLL_MS = 100
};

struct worker {
    pid_t process; /* 0 while idle */
    size_t job;
    struct buffer output;
};

struct pool {
    const struct batch *batch;
    size_t worker_count;
    struct worker workers[POOL_MAX_WORKERS];
    struct pollfd pipes[POOL_MAX_WORKERS];
    _Atomic double *shares_done; /* by worker; shared */
    size_t started_count;
    size_t finished_count;
    double finished_weight;
    double total_weight;
};

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP};
static volatile sig_atomic_t is_interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    is_interrupted = true;
}

void *pool_share(size_t size)
{
    void *memory = mmap(NULL, size + 1, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory != MAP_FAILED)
        return memory;
    log_line("out of memory");
    exit(EXIT_FAILED);
}

void pool_unshare(void *memory, size_t size)
{
    if (memory)
        munmap(memory, size + 1);
}

static double weight_of(const struct batch *batch, size_t job)
{
    return batch->weights ? batch->weights[job] : 1;
}

/* It keeps the pool's signal handler, so Ctrl-C does not look like a crash: the pool ends it. */
static _Noreturn void be_worker(const struct pool *pool, size_t slot, pid_t parent, int pipe_end)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent)
        _exit(EXIT_FAILED);
    struct buffer result = {0};
    pool->batch->work(pool->batch->context, pool->workers[slot].job, &result,
                      &pool->shares_done[slot]);
    _exit(dprintf(pipe_end, "%s", result.bytes) < 0 ? EXIT_FAILED : EXIT_RAN);
}

static bool start_job(struct pool *pool, size_t slot, struct error *error)
{
    struct worker *worker = &pool->workers[slot];
    pid_t parent = getpid();
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return fail(error, "could not start a worker: %s", strerror(errno));
    worker->job = pool->started_count++;
    pool->shares_done[slot] = 0;
    pid_t process = fork();
    if (process == 0)
        be_worker(pool, slot, parent, ends[1]);
    if (process < 0) {
        error_set(error, "could not start a worker: %s", strerror(errno));
        close(ends[0]);
    } else {
        worker->process = process;
        pool->pipes[slot].fd = ends[0];
    }
    close(ends[1]);
    return process > 0;
}

/* Returns the worker's wait status. */
static int reap(struct pool *pool, size_t slot)
{
    int status = 0;
    while (waitpid(pool->workers[slot].process, &status, 0) < 0 && errno == EINTR)
        continue;
    close(pool->pipes[slot].fd);
    pool->pipes[slot].fd = -1;
    pool->workers[slot].process = 0;
    return status;
}

static bool finish_job(struct pool *pool, size_t slot, struct error *error)
{
    struct worker *worker = &pool->workers[slot];
    int status = reap(pool, slot);
    if (status != 0) {
        error_set(error, "its process ended early: %s",
                  WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "see the message above");
        buffer_clear(&worker->output);
        result_write_failure(&worker->output, error);
    }
    cJSON *result = json_parse(worker->output.bytes, worker->output.length, error);
    buffer_clear(&worker->output);
    pool->finished_count++;
    pool->finished_weight += weight_of(pool->batch, worker->job);
    return result && pool->batch->take(pool->batch->context, worker->job, result, error);
}

static bool serve(struct pool *pool, size_t slot, struct error *error)
{
    char chunk[BUFSIZ];
    ssize_t length = read(pool->pipes[slot].fd, chunk, sizeof chunk);
    if (length > 0)
        buffer_append(&pool->workers[slot].output, chunk, (size_t)length);
    return length != 0 || finish_job(pool, slot, error);
}

static double share_done(const struct pool *pool)
{
    double weight = pool->finished_weight;
    for (size_t slot = 0; slot < pool->worker_count; slot++)
        if (pool->workers[slot].process)
            weight += pool->shares_done[slot] * weight_of(pool->batch, pool->workers[slot].job);
    return weight / pool->total_weight;
}

static bool take_turn(struct pool *pool, struct error *error)
{
    if (is_interrupted)
        return fail(error, "interrupted");
    for (size_t slot = 0; slot < pool->worker_count; slot++) {
        bool can_start =
            !pool->workers[slot].process && pool->started_count < pool->batch->job_count;
        if (can_start && !start_job(pool, slot, error))
            return false;
    }
    if (poll(pool->pipes, pool->worker_count, POLL_MS) <= 0)
        return true;
    for (size_t slot = 0; slot < pool->worker_count; slot++)
        if (pool->pipes[slot].revents && !serve(pool, slot, error))
            return false;
    return true;
}

static struct pool *pool_create(const struct batch *batch, const struct pool_options *options)
{
    struct pool *pool = allocate(1, sizeof *pool);
    pool->batch = batch;
    size_t cores = core_count() < POOL_MAX_WORKERS ? core_count() : POOL_MAX_WORKERS;
    pool->worker_count = options->worker_count > 0 ? (size_t)options->worker_count : cores;
    pool->shares_done = pool_share(pool->worker_count * sizeof *pool->shares_done);
    for (size_t slot = 0; slot < pool->worker_count; slot++)
        pool->pipes[slot] = (struct pollfd){.fd = -1, .events = POLLIN};
    for (size_t job = 0; job < batch->job_count; job++)
        pool->total_weight += weight_of(batch, job);
    return pool;
}

static void pool_destroy(struct pool *pool)
{
    for (size_t slot = 0; slot < pool->worker_count; slot++) {
        if (pool->workers[slot].process) {
            kill(pool->workers[slot].process, SIGKILL);
            reap(pool, slot);
        }
        buffer_release(&pool->workers[slot].output);
    }
    pool_unshare((void *)pool->shares_done, pool->worker_count * sizeof *pool->shares_done);
    free(pool);
}

bool pool_run(const struct batch *batch, const struct pool_options *options, struct error *error)
{
    struct sigaction before[COUNT_OF(stop_signals)];
    is_interrupted = false;
    for (size_t i = 0; i < COUNT_OF(stop_signals); i++) {
        /* nohup must keep working. */
        sigaction(stop_signals[i], NULL, &before[i]);
        if (stop_signals[i] != SIGHUP || before[i].sa_handler != SIG_IGN)
            sigaction(stop_signals[i],
                      &(struct sigaction){.sa_handler = note_interrupt, .sa_flags = SA_RESTART},
                      NULL);
    }

    struct pool *pool = pool_create(batch, options);
    struct progress progress = progress_start(batch->job_count, options->is_quiet);
    bool is_well = true;
    while (is_well && pool->finished_count < batch->job_count) {
        progress_show(&progress, pool->finished_count, share_done(pool));
        is_well = take_turn(pool, error);
    }
    progress_end(&progress, pool->finished_count);
    pool_destroy(pool);

    for (size_t i = 0; i < COUNT_OF(stop_signals); i++)
        sigaction(stop_signals[i], &before[i], NULL);
    return is_well;
}
