#include "common/net/service.h"

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/log.h"
#include "common/net/socket.h"

enum {
    HEALTH_INTERVAL_MS = 1000,
    WARNING_INTERVAL_MS = 5000
};

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

static void stop_on(uv_loop_t *loop, uv_signal_t *handle, int number)
{
    uv_signal_init(loop, handle);
    uv_signal_start(handle, on_signal, number);
}

bool service_open(struct service *service, const struct service_options *options,
                  const char *key_name, struct error *error)
{
    *service = (struct service){.options = options};
    if (options->parent) {
        /* The parent decides what a hang-up means; under nohup it means nothing. */
        signal(SIGHUP, SIG_IGN);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != options->parent)
            return fail(error, "process %d is not the parent, or has ended", options->parent);
    }
    if (options->keys_path) {
        service->keys = keys_load(options->keys_path, key_name, error);
        if (!service->keys)
            return false;
    }
    signal(SIGPIPE, SIG_IGN);
    uv_loop_init(&service->loop);
    stop_on(&service->loop, &service->interrupt, SIGINT);
    stop_on(&service->loop, &service->terminate, SIGTERM);
    if (!hang_up_is_ignored())
        stop_on(&service->loop, &service->hang_up, SIGHUP);
    return true;
}

bool hang_up_is_ignored(void)
{
    struct sigaction action;
    return sigaction(SIGHUP, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

void *service_context(struct service *service)
{
    if (!service->context)
        service->context = socket_create_context();
    return service->context;
}

static void close_handle(uv_handle_t *handle, void *data)
{
    (void)data;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

void loop_close(uv_loop_t *loop)
{
    uv_walk(loop, close_handle, NULL);
    while (uv_run(loop, UV_RUN_DEFAULT) != 0)
        continue;
    uv_loop_close(loop);
}

void service_close_loop(struct service *service)
{
    loop_close(&service->loop);
}

void service_close(struct service *service)
{
    gatekeeper_release(&service->gatekeeper);
    if (service->context)
        zmq_ctx_term(service->context);
    keys_destroy(service->keys);
}

void service_note_health(struct service *service)
{
    const char *path = service->options->health_path;
    uint64_t now_ms = uv_now(&service->loop);
    if (!path || now_ms - service->touched_ms < HEALTH_INTERVAL_MS)
        return;
    service->touched_ms = now_ms;

    int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, S_IRUSR | S_IWUSR);
    if (file < 0 || futimens(file, NULL) != 0)
        service_warn(service, "cannot touch %s", path);
    if (file >= 0)
        close(file);
}

void service_inform(const struct service *service, const char *format, ...)
{
    if (service->options->parent)
        return;
    va_list arguments;
    va_start(arguments, format);
    log_line_from(format, arguments);
    va_end(arguments);
}

void service_warn(struct service *service, const char *format, ...)
{
    uint64_t now_ms = uv_now(&service->loop);
    if (service->warned_ms > 0 && now_ms - service->warned_ms < WARNING_INTERVAL_MS)
        return;
    service->warned_ms = now_ms;
    va_list arguments;
    va_start(arguments, format);
    log_line_from(format, arguments);
    va_end(arguments);
}
