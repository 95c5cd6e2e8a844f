#include "cli/dashboard/relay.h"

#include <stdlib.h>
#include <string.h>

#include "cli/live/phrase.h"
#include "common/json/parse.h"

#define SPACES " \t\r\n"

enum {
    LONGEST_WAIT_S = 2,
};

struct parcel {
    uv_work_t work;
    struct relay *relay;
    struct exchange *exchange;
    struct buffer command;
    uint64_t deadline_ns;
    cJSON *reply;
    struct error error;
};

/* Cuts `text` into words in place. Double quotes hold together a name that has spaces. */
static bool split_words(char *text, struct word_list *words, struct error *error)
{
    for (text += strspn(text, SPACES); *text; text += strspn(text, SPACES)) {
        if (words->count == WORD_LIST_CAPACITY)
            return fail(error, "a command may have at most %d words", WORD_LIST_CAPACITY);
        bool is_quoted = *text == '"';
        text += is_quoted;
        words->words[words->count++] = text;
        text += strcspn(text, is_quoted ? "\"" : SPACES);
        if (*text)
            *text++ = '\0';
    }
    return words->count > 0 ||
           fail(error, "send an event's JSON, or words such as \"cut link 3-18\"");
}

static cJSON *read_command(struct buffer *body, struct error *error)
{
    struct word_list words = {0};
    buffer_append_text(body, "");
    if (body->bytes[strspn(body->bytes, SPACES)] == '{' || strlen(body->bytes) < body->length)
        return json_parse(body->bytes, body->length, error);
    return split_words(body->bytes, &words, error) ? phrase_to_event(&words, error) : NULL;
}

/* A command that queued behind unanswered ones would otherwise strike the next run. */
static void ask(uv_work_t *work)
{
    struct parcel *parcel = work->data;
    if (uv_hrtime() > parcel->deadline_ns)
        error_set(&parcel->error,
                  "not sent, since gridsim has not answered the commands before it");
    else
        parcel->reply = client_ask(parcel->relay->client, parcel->command.bytes, &parcel->error);
}

static void after_ask(uv_work_t *work, int status)
{
    struct parcel *parcel = work->data;
    (void)status;
    if (parcel->reply) {
        struct buffer text = {0};
        bool is_taken = cJSON_IsTrue(json_member(parcel->reply, "ok"));
        json_append_tree(&text, parcel->reply);
        exchange_answer_text(parcel->exchange, is_taken ? MHD_HTTP_OK : MHD_HTTP_BAD_REQUEST,
                             JSON_TYPE, &text);
    } else {
        exchange_refuse(parcel->exchange, MHD_HTTP_GATEWAY_TIMEOUT, "%s", parcel->error.text);
    }
    parcel->relay->waiting_count--;
    cJSON_Delete(parcel->reply);
    buffer_release(&parcel->command);
    free(parcel);
}

void relay_command(struct relay *relay, struct exchange *exchange)
{
    if (relay->waiting_count == RELAY_MAX_WAITING) {
        exchange_refuse(exchange, MHD_HTTP_TOO_MANY_REQUESTS,
                        "the limit of %d commands are on their way already", RELAY_MAX_WAITING);
        return;
    }
    struct error error;
    cJSON *event = read_command(&exchange->body, &error);
    if (!event) {
        exchange_refuse(exchange, MHD_HTTP_BAD_REQUEST, "%s", error.text);
        return;
    }
    struct parcel *parcel = allocate(1, sizeof *parcel);
    parcel->work.data = parcel;
    parcel->relay = relay;
    parcel->exchange = exchange;
    parcel->deadline_ns = uv_hrtime() + (uint64_t)LONGEST_WAIT_S * NS_PER_S;
    json_append_tree(&parcel->command, event);
    cJSON_Delete(event);
    relay->waiting_count++;
    uv_queue_work(relay->loop, &parcel->work, ask, after_ask);
}
