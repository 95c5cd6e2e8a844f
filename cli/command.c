#include "cli/command.h"

#include <ctype.h>
#include <string.h>

#include "common/base/file.h"

int command_write_file(const char *path, const struct buffer *text, bool force)
{
    struct error error;
    FILE *file = file_create(path, force, &error);
    if (!file)
        return log_error(&error, EXIT_BAD_INPUT);
    fputs(text->bytes, file);
    return file_close(file, path, &error) ? EXIT_RAN : log_error(&error, EXIT_FAILED);
}

static void append_shell_word(struct buffer *line, const char *word)
{
    bool is_plain = word[0] != '\0';
    for (const char *byte = word; *byte; byte++)
        is_plain &= isalnum((unsigned char)*byte) || strchr("_-+=.,/:", *byte);
    buffer_append_text(line, is_plain ? " " : " '");
    for (; *word; word++) {
        if (*word == '\'')
            buffer_append_text(line, "'\\'");
        buffer_append(line, word, 1);
    }
    buffer_append_text(line, is_plain ? "" : "'");
}

const char *command_line_text(struct arena *arena, int argc, char **argv)
{
    struct buffer line = {0};
    buffer_append_text(&line, "ofcnet");
    for (int i = 0; i < argc; i++)
        append_shell_word(&line, argv[i]);
    const char *text = arena_printf(arena, "%s", line.bytes);
    buffer_release(&line);
    return text;
}
