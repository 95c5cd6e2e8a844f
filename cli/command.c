#include "cli/command.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/base/draft.h"

static int write_drafts(struct draft *drafts, const struct file_text *files, size_t count,
                        bool force)
{
    struct error error;
    for (size_t i = 0; i < count; i++)
        if (!draft_open(&drafts[i], files[i].path, force, &error))
            return log_error(&error, EXIT_BAD_INPUT);
    for (size_t i = 0; i < count; i++)
        fwrite(files[i].text->bytes, 1, files[i].text->length, drafts[i].file);
    return drafts_commit(drafts, count, &error) ? EXIT_RAN : log_error(&error, EXIT_FAILED);
}

int command_write_files(const struct file_text *files, size_t count, bool force)
{
    struct draft *drafts = allocate(count, sizeof *drafts);
    int status = write_drafts(drafts, files, count, force);
    drafts_discard(drafts, count);
    free(drafts);
    return status;
}

int command_write_file(const char *path, const struct buffer *text, bool force)
{
    return command_write_files(&(struct file_text){path, text}, 1, force);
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
