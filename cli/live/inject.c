/* ofcnet inject */
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "cli/live/client.h"
#include "cli/live/phrase.h"
#include "common/json/parse.h"

static const struct usage usage = {
    .command = "ofcnet inject",
    .operands = "WORDS...",
    .min_operands = 1,
    .max_operands = WORD_LIST_CAPACITY,
    .about = "Changes a running grid, in plain words or as an event's JSON.\n"
             "Says when the change took effect.\n"
             "\n"
             "  delay T | jitter T | loss P | burst-loss P | burst T | duplication P | filter T\n"
             "      [on link A-B | on bus N] [one-way]     links: all of them if none is named\n"
             "      on measurements|setpoints [of bus N]   the paths between the grid and agents\n"
             "  cut | heal [link A-B | bus N] [one-way]    partition N,N-N    heal everything\n"
             "  tamper add X | scale X | freeze | replay T | randomise X         false data\n"
             "      [on link A-B | on bus N] [one-way] [value I]\n"
             "  noise HZ | bias HZ | flow-noise MW | flow-bias MW [on bus N]\n"
             "  step MW at bus N [over T]                  limits UNIT [min MW] [max MW] [over T]\n"
             "  trip | reclose line A-B | unit UNIT        stop | restart agent N\n"
             "\n"
             "Add \"at T\" to wait for that time of the run. Commas may part the words. It also\n"
             "takes latency for delay, packet-loss for loss, node for bus, \"load 3MW\" for\n"
             "\"step -3MW\", and kill for stop, cut or trip.\n",
    .examples = "  ofcnet inject delay 200ms loss 20%\n"
                "  ofcnet inject step -3MW at bus 16 over 10s\n"
                "  ofcnet inject cut link 3-18 one-way\n"
                "  ofcnet inject add 0.1 to link 3-18\n"
                "  ofcnet inject limits IBR10 max 3MW\n"
                "  ofcnet inject --print trip line 16-17 at 30s\n",
};

static int send_event(const struct client *client, const char *event, bool as_json)
{
    struct error error;
    cJSON *reply = client_ask(client, event, &error);
    if (!reply)
        return log_error(&error, EXIT_FAILED);

    bool is_taken = cJSON_IsTrue(json_member(reply, "ok"));
    struct buffer text = {0};
    json_append_tree(&text, reply);
    if (as_json)
        puts(text.bytes);
    else if (is_taken)
        printf("Takes effect at %.10g s: %s\n", json_member_number(reply, "time_s"), event);
    if (!is_taken)
        log_line("%s", json_member_text(reply, "error"));
    else if (!as_json && json_member(reply, "note"))
        log_line("note: %s", json_member_text(reply, "note"));
    buffer_release(&text);
    cJSON_Delete(reply);
    return is_taken ? EXIT_RAN : EXIT_BAD_INPUT;
}

static int run(int argc, char **argv)
{
    struct word_list words;
    struct client_options where = {0};
    bool as_json = false;
    bool only_print = false;
    const struct option_spec options[] = {
        CLIENT_OPTIONS(&where),
        {"json", NULL, "print gridsim's reply as JSON", .flag = &as_json},
        {"print", NULL, "only print the event, unchecked, to put in a scenario",
         .flag = &only_print},
        {0},
    };
    int status = EXIT_RAN;
    if (!options_parse(&usage, options, argc, argv, &words, &status))
        return status;

    struct error error;
    bool is_json = words.count == 1 && words.words[0][0] == '{';
    cJSON *event = is_json ? json_parse(words.words[0], strlen(words.words[0]), &error)
                           : phrase_to_event(&words, &error);
    if (!event)
        return log_error(&error, EXIT_BAD_INPUT);
    struct buffer text = {0};
    json_append_tree(&text, event);
    cJSON_Delete(event);

    struct client client;
    if (only_print) {
        puts(text.bytes);
    } else if (client_open(&client, &where, &error)) {
        status = send_event(&client, text.bytes, as_json);
        client_close(&client);
    } else {
        status = log_error(&error, EXIT_BAD_INPUT);
    }
    buffer_release(&text);
    return status;
}

const struct command inject_command = {"inject",
                                       "change a running grid: delay, loss, faults, steps", run};
