#include "cli/study/publish.h"

#include "cli/batch/reading.h"
#include "cli/render/page.h"
#include "cli/study/caveats.h"
#include "cli/study/figure.h"
#include "cli/study/findings.h"
#include "cli/study/measure.h"

#define SUMMARY_NAME "summary.md"
#define RESULTS_NAME "results.json"

struct writer {
    struct publication *publication;
    struct arena *arena;
    struct buffer page;
    struct buffer summary;
    struct error *error;
};

static const char *file_name(struct arena *arena, const struct experiment *experiment,
                             const char *name, const char *suffix)
{
    return arena_printf(arena, "%s-%s%s", experiment->name, name, suffix);
}

static bool claim_experiment(struct folder *folder, const struct experiment *experiment,
                             struct error *error)
{
    struct arena *arena = &folder->arena;
    for (size_t i = 0; i < experiment->figure_count; i++)
        if (!folder_claim(folder, file_name(arena, experiment, experiment->figures[i].name, ".svg"),
                          error) ||
            !folder_claim(folder, file_name(arena, experiment, experiment->figures[i].name, ".csv"),
                          error))
            return false;
    for (size_t i = 0; i < experiment->table_count; i++)
        if (!folder_claim(folder, file_name(arena, experiment, experiment->tables[i].name, ".csv"),
                          error))
            return false;
    return true;
}

bool publication_prepare(struct publication *publication, const struct study *study,
                         struct error *error)
{
    static const char *const names[] = {STUDY_REPORT_NAME, SUMMARY_NAME, RESULTS_NAME};
    struct folder *folder = &publication->folder;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (!folder_claim(folder, names[i], error))
            return false;
    for (size_t i = 0; i < study->experiment_count; i++)
        if (!claim_experiment(folder, &study->experiments[i], error))
            return false;
    return folder_create(folder, error);
}

static void write_paragraph(struct writer *writer, const char *text)
{
    page_element(&writer->page, "p", text);
    markdown_paragraph(&writer->summary, "", text);
}

static void write_table(struct writer *writer, const struct table *table,
                        const char *const *row_classes)
{
    page_table(&writer->page, table, row_classes);
    table_write_markdown(table, &writer->summary);
    buffer_append_text(&writer->summary, "\n");
}

static void write_checks(struct writer *writer, const struct experiment *experiment)
{
    static const char *const verdict_classes[VERDICT_COUNT] = {"good", "warn", "bad", NULL};
    const char **classes = ARENA_NEW(writer->arena, const char *, experiment->check_count);
    for (size_t i = 0; i < experiment->check_count; i++)
        classes[i] = verdict_classes[check_verdict(&experiment->checks[i])];
    struct table table = findings_of_checks(experiment, writer->arena);
    if (table.row_count > 0)
        write_table(writer, &table, classes);
    for (size_t i = 0; i < experiment->check_count; i++)
        write_paragraph(writer, findings_explain(&experiment->checks[i], writer->arena));
}

static bool write_figure(struct writer *writer, const struct experiment *experiment,
                         const struct figure *figure)
{
    struct folder *folder = &writer->publication->folder;
    struct arena arena = {0};
    const char *caption = figure->caption ? figure->caption : figure->name;
    const char *stem = file_name(&arena, experiment, figure->name, "");
    struct drawing drawing = figure_lay_out(figure, &arena);
    struct buffer svg = {0};
    bool is_well = folder_write_csv(folder, arena_printf(&arena, "%s.csv", stem), &drawing.table,
                                    writer->error);
    if (is_well && !writer->publication->has_no_figures) {
        is_well = chart_draw(&drawing.chart, &svg, writer->error) &&
                  folder_write(folder, arena_printf(&arena, "%s.svg", stem), &svg, writer->error);
        if (is_well)
            page_figure(&writer->page, &svg, caption, stem);
    }
    buffer_release(&svg);
    arena_release(&arena);
    return is_well;
}

static bool write_figures(struct writer *writer, const struct experiment *experiment)
{
    page_open_figures(&writer->page);
    for (size_t i = 0; i < experiment->figure_count; i++) {
        const struct figure *figure = &experiment->figures[i];
        if (!figure_can_be_drawn(figure))
            page_element(&writer->page, "p",
                         arena_printf(writer->arena,
                                      "The figure \"%s\" needs voltages, "
                                      "which the linear plant lacks. "
                                      "Add --set plant=ac to draw it.",
                                      figure->name));
        else if (!write_figure(writer, experiment, figure))
            return false;
    }
    page_close_figures(&writer->page);
    return true;
}

static bool write_experiment(struct writer *writer, const struct study *study,
                             const struct experiment *experiment)
{
    const struct input *input = experiment->input;
    page_heading(&writer->page, experiment->name, experiment->title);
    page_element(&writer->page, "p", experiment->description);
    markdown_paragraph(&writer->summary, "## ", experiment->title);
    if (input)
        write_paragraph(
            writer, arena_printf(writer->arena, "Input \"%s\": %s.", input->name, input->label));
    write_checks(writer, experiment);

    for (size_t i = 0; i < experiment->table_count; i++) {
        const struct study_table *wanted = &experiment->tables[i];
        struct table table = findings_of_table(wanted, writer->arena);
        write_paragraph(writer, wanted->caption);
        write_table(writer, &table, NULL);
        if (!folder_write_csv(&writer->publication->folder,
                              file_name(writer->arena, experiment, wanted->name, ".csv"), &table,
                              writer->error))
            return false;
    }
    struct names caveats = caveats_of(study, experiment, writer->arena);
    for (size_t i = 0; i < caveats.count; i++) {
        page_element(&writer->page, "p class=\"warn\"", caveats.at[i]);
        markdown_paragraph(&writer->summary, "- ", caveats.at[i]);
    }
    return write_figures(writer, experiment);
}

static void write_opening(struct writer *writer, const struct study *study)
{
    struct buffer *page = &writer->page;
    struct tally tally = findings_tally(study);
    const char *sentence = tally_sentence(&tally, writer->arena);
    page_open(page, study->title);
    page_element(page, "p", study->description);
    page_element(page, "pre", writer->publication->command);
    page_element(page, tally_passes(&tally) ? "p class=\"good\"" : "p class=\"bad\"", sentence);
    buffer_append_text(page, "<nav>");
    for (size_t i = 0; i < study->experiment_count; i++)
        page_link(page, arena_printf(writer->arena, "#%s", study->experiments[i].name),
                  study->experiments[i].title);
    buffer_append_text(page, "</nav>\n");

    markdown_paragraph(&writer->summary, "# ", study->title);
    markdown_paragraph(&writer->summary, "", sentence);
}

static bool write_report(struct writer *writer, const struct study *study)
{
    struct folder *folder = &writer->publication->folder;
    write_opening(writer, study);
    for (size_t i = 0; i < study->experiment_count; i++)
        if (!write_experiment(writer, study, &study->experiments[i]))
            return false;
    struct table runs = findings_of_runs(study, writer->arena);
    page_heading(&writer->page, "all-runs", "Runs");
    page_table(&writer->page, &runs, NULL);
    page_element(&writer->page, "p", ROUND_OFF_NOTE);
    page_close(&writer->page);
    return folder_write(folder, SUMMARY_NAME, &writer->summary, writer->error) &&
           folder_write(folder, STUDY_REPORT_NAME, &writer->page, writer->error);
}

bool publication_write(struct publication *publication, const struct study *study,
                       struct error *error)
{
    struct writer writer = {publication, &publication->folder.arena, .error = error};
    struct buffer results = {0};
    findings_write_json(study, &results);
    bool is_written = folder_write(&publication->folder, RESULTS_NAME, &results, error) &&
                      write_report(&writer, study);
    buffer_release(&results);
    buffer_release(&writer.page);
    buffer_release(&writer.summary);
    return is_written;
}
