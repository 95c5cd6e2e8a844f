/*
 * One self-contained HTML page, built up in a buffer. It has no scripts and fetches nothing.
 * Every text is escaped; only a `tag` is markup, and must be a literal.
 */
#pragma once

#include "cli/render/table.h"

void page_open(struct buffer *page, const char *title);
void page_close(struct buffer *page);

/* An element that holds only text, such as "p", "h3" or "pre". Does nothing if `text` is NULL. */
void page_element(struct buffer *page, const char *tag, const char *text);

/* A section's heading, which a link to "#anchor" leads to. */
void page_heading(struct buffer *page, const char *anchor, const char *text);
void page_link(struct buffer *page, const char *target, const char *text);

/* `row_classes` may be NULL, and so may each; the style sheet knows "good", "warn" and "bad". */
void page_table(struct buffer *page, const struct table *table, const char *const *row_classes);

/* Figures between these two flow into columns. */
void page_open_figures(struct buffer *page);
void page_close_figures(struct buffer *page);

/* Embeds the picture. Unless `stem` is NULL, links to the files STEM.svg and STEM.csv as well. */
void page_figure(struct buffer *page, const struct buffer *svg, const char *caption,
                 const char *stem);

/* Escapes a text for HTML or SVG, in an element or in a quoted attribute. */
void markup_append_text(struct buffer *out, const char *text);
