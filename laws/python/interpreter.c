#include "laws/python/interpreter.h"

#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/file.h"
#include "ofcnet/law.h"

#define ADVICE                                                                              \
    "run \"pip install .\" in a checkout of ofcnet, or set OFCNET_PYTHON to a Python that " \
    "has the package"

/* As `python3 -m`, but it imports nothing from the working folder, which the user has not named. */
#define START_UP                               \
    "import sys\n"                             \
    "sys.path = [p for p in sys.path if p]\n"  \
    "try:\n"                                   \
    "    from ofcnet.laws._host import main\n" \
    "except ModuleNotFoundError:\n"            \
    "    sys.exit(1)\n"                        \
    "main()\n"

enum {
    SOCKET_IN_PYTHON = 3
};

struct message_head {
    uint32_t kind; /* of a request; in a reply, whether it failed */
    uint32_t length;
};

/* Programs from pip are in PREFIX/lib/python3.N/site-packages/ofcnet/_engine, and use that Python.
 */
static const char *find_python(struct arena *arena)
{
    const char *chosen = getenv("OFCNET_PYTHON");
    if (chosen && chosen[0] != '\0')
        return chosen;
    const char *own = path_beside_program(arena, "../_engine/../../../../../bin/python3");
    return access(own, X_OK) == 0 ? own : "python3";
}

/* What the law prints goes to standard error, where it cannot spoil JSON. Returns an errno. */
static int spawn(struct interpreter *interpreter, const char *python)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return errno;
    const char *words[] = {python, "-c", START_UP, NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], SOCKET_IN_PYTHON);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&actions, SOCKET_IN_PYTHON + 1);
    pid_t process = 0;
    int status = posix_spawnp(&process, python, &actions, NULL, (char **)words, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (status != 0) {
        close(ends[0]);
        return status;
    }
    interpreter->process = process;
    interpreter->socket = ends[0];
    return 0;
}

/* These two structs may grow, so Python is told their sizes. */
static bool greet(struct interpreter *interpreter, const char *python, struct error *error)
{
    const uint32_t sizes[] = {sizeof(struct ofcnet_bus), sizeof(struct ofcnet_tuning)};
    struct buffer request = {0};
    buffer_append(&request, sizes, sizeof sizes);
    bool has_answered = interpreter_ask(interpreter, PYTHON_GREET, &request, error);
    buffer_release(&request);
    if (!has_answered && !interpreter->process)
        error_set(error, "a law in Python needs the package ofcnet, which %s lacks; " ADVICE,
                  python);
    return has_answered;
}

bool interpreter_start(struct interpreter *interpreter, struct error *error)
{
    struct arena arena = {0};
    const char *python = find_python(&arena);
    interpreter_stop(interpreter);
    interpreter->owner = getpid();
    int status = spawn(interpreter, python);
    if (status != 0)
        error_set(error, "cannot start %s: %s; install Python and " ADVICE, python,
                  strerror(status));
    bool has_started = status == 0 && greet(interpreter, python, error);
    arena_release(&arena);
    return has_started;
}

/* Python exits when its socket is shut. Returns its wait status. */
static int hang_up(struct interpreter *interpreter)
{
    int status = 0;
    if (interpreter->owner == getpid()) {
        shutdown(interpreter->socket, SHUT_RDWR);
        while (waitpid(interpreter->process, &status, 0) < 0 && errno == EINTR)
            continue;
    }
    close(interpreter->socket);
    interpreter->process = 0;
    return status;
}

void interpreter_stop(struct interpreter *interpreter)
{
    if (interpreter->process)
        hang_up(interpreter);
    buffer_release(&interpreter->reply);
}

static bool send_all(int socket, const struct buffer *bytes)
{
    for (size_t done = 0; done < bytes->length;) {
        ssize_t count = send(socket, bytes->bytes + done, bytes->length - done, MSG_NOSIGNAL);
        if (count < 0 && errno != EINTR)
            return false;
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

static bool receive_until(int socket, struct buffer *bytes, size_t length)
{
    char chunk[BUFSIZ];
    while (bytes->length < length) {
        ssize_t count = read(socket, chunk, sizeof chunk);
        if (count > 0)
            buffer_append(bytes, chunk, (size_t)count);
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

/* `head` goes in as the request's, and comes out as the reply's. */
static bool exchange(struct interpreter *interpreter, struct message_head *head,
                     const struct buffer *request)
{
    struct buffer *bytes = &interpreter->reply;
    buffer_clear(bytes);
    buffer_append(bytes, head, sizeof *head);
    buffer_append(bytes, request->bytes, request->length);
    if (!send_all(interpreter->socket, bytes))
        return false;

    buffer_clear(bytes);
    if (!receive_until(interpreter->socket, bytes, sizeof *head))
        return false;
    memcpy(head, bytes->bytes, sizeof *head);
    buffer_drop_front(bytes, sizeof *head);
    return receive_until(interpreter->socket, bytes, head->length);
}

bool interpreter_ask(struct interpreter *interpreter, enum request_to_python kind,
                     const struct buffer *request, struct error *error)
{
    struct message_head head = {kind, (uint32_t)request->length};
    if (!interpreter->process)
        return fail(error, "its Python process has ended");
    if (exchange(interpreter, &head, request))
        return head.kind == 0 || fail(error, "%s", interpreter->reply.bytes);

    int status = hang_up(interpreter);
    if (WIFSIGNALED(status))
        return fail(error, "its Python process has ended: %s", strsignal(WTERMSIG(status)));
    return fail(error, "its Python process has ended, with status %d", WEXITSTATUS(status));
}
