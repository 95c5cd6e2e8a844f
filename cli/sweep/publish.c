#include "cli/sweep/publish.h"

#include "cli/batch/reading.h"
#include "cli/render/page.h"
#include "cli/sweep/sketch.h"

#define CELLS_NAME "cells.csv"

static struct figure_list figures_of(const struct sweep_report *report)
{
    return report->has_no_figures ? (struct figure_list){0}
                                  : figures_list(report->plan, &report->folder->arena);
}

bool sweep_report_claim(const struct sweep_report *report, struct error *error)
{
    struct figure_list figures = figures_of(report);
    for (size_t i = 0; i < figures.count; i++)
        if (!folder_claim(report->folder, figures.at[i].file_name, error))
            return false;
    return folder_claim(report->folder, CELLS_NAME, error) &&
           folder_claim(report->folder, SWEEP_REPORT_NAME, error);
}

void sweep_write_caveats(const struct plan *plan, const struct cells *cells, struct buffer *out)
{
    bool has_round_off = false;
    bool is_linearised = false;
    for (size_t i = 0; i < plan->metrics.count; i++) {
        has_round_off |= cells->of_metric[i].has_round_off;
        is_linearised |= cells->of_metric[i].is_linearised;
    }
    buffer_printf(out, "%s%s", has_round_off ? ROUND_OFF_NOTE "\n" : "",
                  is_linearised ? LINEARISED_PARAGRAPH "\n" : "");
    if (cells->warned_count > 0)
        buffer_printf(
            out, "%zu of %zu runs have warnings, which the report and " SWEEP_ROWS_NAME " give.\n",
            cells->warned_count, plan->run_count);
}

static bool write_figures(const struct sweep_report *report, const struct cells *cells,
                          struct buffer *page, struct error *error)
{
    struct figure_list figures = figures_of(report);
    bool is_well = true;
    page_open_figures(page);
    for (size_t i = 0; is_well && i < figures.count; i++) {
        struct buffer svg = {0};
        is_well = sweep_figure_draw(&figures.at[i], report->plan, cells, &svg, error) &&
                  folder_write(report->folder, figures.at[i].file_name, &svg, error);
        if (is_well)
            page_figure(page, &svg, figures.at[i].file_name, NULL);
        buffer_release(&svg);
    }
    page_close_figures(page);
    if (figures.is_cut_short)
        page_element(page, "p",
                     "There are too many combinations to draw them all. The table has the rest.");
    return is_well;
}

/* On the page, the table gains the words of the warnings. */
static void write_table(const struct cells *cells, struct buffer *page, struct arena *arena)
{
    struct table table = cells->table;
    struct column *columns = ARENA_NEW(arena, struct column, table.column_count + 1);
    const char **classes = ARENA_NEW(arena, const char *, table.row_count);
    for (size_t i = 0; i < table.column_count; i++)
        columns[i] = table.columns[i];
    for (size_t cell = 0; cell < table.row_count; cell++)
        classes[cell] = cells->warnings[cell] ? "warn" : NULL;
    if (cells->warned_count > 0)
        columns[table.column_count++] =
            (struct column){"warnings of the first run that has any", .texts = cells->warnings};
    table.columns = columns;
    page_table(page, &table, classes);
}

static bool write_page(const struct sweep_report *report, const struct cells *cells,
                       struct buffer *page, struct error *error)
{
    struct buffer caveats = {0};
    sweep_write_caveats(report->plan, cells, &caveats);
    page_open(page, "Sweep");
    page_element(page, "pre", report->command);
    page_element(page, "p",
                 "\"never\" means not before the run ended. "
                 "Each value is the median over the seeds, and a band spans them all. "
                 "A run that diverged, or has no value, counts as larger than any other.");
    page_element(page, "p class=\"warn\"", caveats.length > 0 ? caveats.bytes : NULL);
    buffer_release(&caveats);
    if (!write_figures(report, cells, page, error))
        return false;
    write_table(cells, page, &report->folder->arena);
    page_link(page, SWEEP_ROWS_NAME, SWEEP_ROWS_NAME);
    page_link(page, CELLS_NAME, CELLS_NAME);
    page_close(page);
    return true;
}

bool sweep_report_write(const struct sweep_report *report, const struct cells *cells,
                        struct error *error)
{
    struct buffer page = {0};
    bool is_written = folder_write_csv(report->folder, CELLS_NAME, &cells->table, error) &&
                      write_page(report, cells, &page, error) &&
                      folder_write(report->folder, SWEEP_REPORT_NAME, &page, error);
    buffer_release(&page);
    return is_written;
}
