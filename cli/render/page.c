#include "cli/render/page.h"

#include <string.h>

#include "cli/render/report_style.h"
#include "common/base/text.h"
#include "config.h"

/* XML forbids most control characters, and the non-characters U+FFFE and U+FFFF. */
static bool is_forbidden(const char *text)
{
    return ((unsigned char)*text < ' ' && *text != '\n') || strncmp(text, "\xef\xbf\xbe", 3) == 0 ||
           strncmp(text, "\xef\xbf\xbf", 3) == 0;
}

void markup_append_text(struct buffer *out, const char *text)
{
    const char *end = text + strlen(text);
    const char *valid_end = text;
    for (; text < end; text++) {
        if (text >= valid_end)
            valid_end = text + text_valid_prefix(text, (size_t)(end - text));
        if (text == valid_end || is_forbidden(text)) {
            buffer_append_text(out, "?");
            valid_end = text;
        } else if (strchr("<>&\"'", *text)) {
            buffer_printf(out, "&#%d;", *text);
        } else {
            buffer_append(out, text, 1);
        }
    }
}

void page_element(struct buffer *page, const char *tag, const char *text)
{
    if (!text)
        return;
    buffer_printf(page, "<%s>", tag);
    markup_append_text(page, text);
    buffer_printf(page, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

void page_open(struct buffer *page, const char *title)
{
    buffer_append_text(
        page, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
              "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
              "<meta http-equiv=\"Content-Security-Policy\" "
              "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n");
    page_element(page, "title", title);
    buffer_printf(page, "<style>\n%s</style>\n</head>\n<body>\n", REPORT_STYLE);
    page_element(page, "h1", title);
}

void page_close(struct buffer *page)
{
    page_element(page, "footer", "Made by ofcnet " OFCNET_VERSION);
    buffer_append_text(page, "</body>\n</html>\n");
}

void page_heading(struct buffer *page, const char *anchor, const char *text)
{
    buffer_append_text(page, "<h2 id=\"");
    markup_append_text(page, anchor);
    buffer_append_text(page, "\">");
    markup_append_text(page, text);
    buffer_append_text(page, "</h2>\n");
}

/* Percent-encodes whatever could end an attribute or a URL, or begin a scheme. */
static void append_url(struct buffer *page, const char *text)
{
    for (; *text; text++) {
        unsigned char byte = (unsigned char)*text;
        if (byte < ' ' || byte > '~' || strchr("\"#%&:<>?\\", byte))
            buffer_printf(page, "%%%02X", byte);
        else
            buffer_append(page, text, 1);
    }
}

static void append_link(struct buffer *page, const char *target, const char *suffix,
                        const char *text)
{
    bool is_anchor = target[0] == '#';
    buffer_printf(page, " <a href=\"%s", is_anchor ? "#" : "");
    append_url(page, target + is_anchor);
    buffer_printf(page, "%s\">", suffix);
    markup_append_text(page, text);
    buffer_append_text(page, "</a>");
}

void page_link(struct buffer *page, const char *target, const char *text)
{
    append_link(page, target, "", text);
}

void page_table(struct buffer *page, const struct table *table, const char *const *row_classes)
{
    const struct column *end = table->columns + table->column_count;
    buffer_append_text(page, "<div class=\"table\"><table>\n<tr>");
    for (const struct column *column = table->columns; column < end; column++)
        page_element(page, column->numbers ? "th class=\"number\"" : "th", column->name);
    for (size_t row = 0; row < table->row_count; row++) {
        struct short_number room;
        buffer_append_text(page, "</tr>\n<tr class=\"");
        markup_append_text(page, row_classes && row_classes[row] ? row_classes[row] : "");
        buffer_append_text(page, "\">");
        for (const struct column *column = table->columns; column < end; column++)
            page_element(page, column->numbers ? "td class=\"number\"" : "td",
                         table_cell(column, row, &room));
    }
    buffer_append_text(page, "</tr>\n</table></div>\n");
}

void page_open_figures(struct buffer *page)
{
    buffer_append_text(page, "<div class=\"figures\">\n");
}

void page_close_figures(struct buffer *page)
{
    buffer_append_text(page, "</div>\n");
}

/* As an image, each picture keeps its own ids and styles. */
void page_figure(struct buffer *page, const struct buffer *svg, const char *caption,
                 const char *stem)
{
    buffer_append_text(page, "<figure><img src=\"data:image/svg+xml,");
    append_url(page, svg->bytes);
    buffer_append_text(page, "\" alt=\"");
    markup_append_text(page, caption);
    buffer_append_text(page, "\">\n<figcaption>");
    markup_append_text(page, caption);
    if (stem) {
        append_link(page, stem, ".svg", "SVG");
        append_link(page, stem, ".csv", "CSV");
    }
    buffer_append_text(page, "</figcaption></figure>\n");
}
