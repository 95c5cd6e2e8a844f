#include "readers/csv/stamp.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "common/base/basics.h"

enum {
    MONTHS = 12,
    MONTH_ABBREVIATION = 3,
    YEAR_DIGITS = 4,
    FIRST_SHORT_YEAR = 1969, /* POSIX reads two digits as 1969 to 2068 */
    EPOCH_YEAR = 1970,
    HALF_DAY_HOURS = 12,
    DATE_DIGITS = 8,
    LONGEST_ZONE_NAME = 5,
};

/* Each take_ function moves `*text` past what it reads. */

static bool take_word(const char **text, const char *word)
{
    size_t length = strlen(word);
    bool matches = strncasecmp(*text, word, length) == 0;
    *text += matches ? length : 0;
    return matches;
}

static void take_spaces(const char **text)
{
    while (take_word(text, " ") || take_word(text, "\xc2\xa0") || take_word(text, "\xe2\x80\xaf"))
        continue;
}

/* Returns how many digits there were. */
static int take_digits(const char **text, int most, int *value)
{
    int count = 0;
    for (*value = 0; count < most && isdigit((unsigned char)**text); count++)
        *value = 10 * *value + (*(*text)++ - '0');
    return count;
}

struct date_part {
    int value;
    int digits; /* 0 for a month's name */
};

static bool take_date_part(const char **text, struct date_part *part)
{
    static const char *const months[MONTHS] = {"january",   "february", "march",    "april",
                                               "may",       "june",     "july",     "august",
                                               "september", "october",  "november", "december"};
    part->digits = take_digits(text, YEAR_DIGITS, &part->value);
    for (int i = 0; part->digits == 0 && isalpha((unsigned char)**text) && i < MONTHS; i++) {
        if (strncasecmp(*text, months[i], MONTH_ABBREVIATION) == 0) {
            *text += take_word(text, months[i]) ? 0 : MONTH_ABBREVIATION;
            part->value = i + 1;
            return true;
        }
    }
    return part->digits > 0;
}

/* Nobody writes the month first with dots. */
static enum date_order order_of(const struct date_part *parts, char separator)
{
    if (parts[0].digits == 0 || parts[1].value > MONTHS)
        return DATE_ORDER_MONTH_FIRST;
    if (parts[1].digits == 0 || parts[0].value > MONTHS || separator == '.')
        return DATE_ORDER_DAY_FIRST;
    return DATE_ORDER_UNKNOWN;
}

int stamp_full_year(int year)
{
    if (year >= 100)
        return year;
    return year + (year >= FIRST_SHORT_YEAR % 100 ? 1900 : 2000);
}

/* "20240621". Only the 20th and 21st centuries count, since other numbers are as long. */
static bool take_digit_date(const char **text, struct stamp *stamp)
{
    if (strspn(*text, "0123456789") < DATE_DIGITS)
        return false;
    take_digits(text, YEAR_DIGITS, &stamp->year);
    take_digits(text, 2, &stamp->first);
    take_digits(text, 2, &stamp->second);
    stamp->order = DATE_ORDER_MONTH_FIRST;
    return stamp->year / 100 == 19 || stamp->year / 100 == 20;
}

static bool take_date(const char **text, struct stamp *stamp)
{
    struct date_part parts[3];
    char separator = '\0';
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        size_t gap = i > 0 ? strspn(*text, "-/., ") : 0;
        separator = **text;
        *text += gap;
        if ((i > 0 && gap == 0) || !take_date_part(text, &parts[i]))
            return false;
    }
    bool names_month = parts[0].digits == 0 || parts[1].digits == 0;
    if (!names_month && (separator == ' ' || separator == ','))
        return false;

    bool year_leads = parts[0].digits == YEAR_DIGITS;
    const struct date_part *year = &parts[year_leads ? 0 : 2];
    const struct date_part *rest = &parts[year_leads ? 1 : 0];
    stamp->year = year->digits == 2 ? stamp_full_year(year->value) : year->value;
    stamp->first = rest[0].value;
    stamp->second = rest[1].value;
    stamp->order = year_leads ? DATE_ORDER_MONTH_FIRST : order_of(parts, separator);
    return (year->digits == 2 || year->digits == YEAR_DIGITS) && rest[0].digits <= 2 &&
           rest[1].digits <= 2;
}

static double take_fraction(const char **text)
{
    double fraction = 0;
    double place = 1;
    if ((**text != '.' && **text != ',') || !isdigit((unsigned char)(*text)[1]))
        return 0;
    for (++*text; isdigit((unsigned char)**text); ++*text) {
        place /= 10;
        fraction += place * (**text - '0');
    }
    return fraction;
}

/* `mark` parts the hours, minutes and seconds. If it is empty, the hours may stand alone. */
static bool take_clock(const char **text, const char *mark, struct stamp *stamp)
{
    int hours = 0;
    int minutes = 0;
    int seconds = 0;
    double fraction_s = 0;
    if (take_digits(text, 2, &hours) < (*mark ? 1 : 2) || !take_word(text, mark))
        return false;
    if ((*mark || isdigit((unsigned char)**text)) && take_digits(text, 2, &minutes) != 2)
        return false;
    if (*mark ? take_word(text, mark) : isdigit((unsigned char)**text)) {
        if (take_digits(text, 2, &seconds) != 2)
            return false;
        fraction_s = take_fraction(text);
    }
    take_spaces(text);
    bool is_afternoon = take_word(text, "pm");
    if (is_afternoon || take_word(text, "am")) {
        if (hours > HALF_DAY_HOURS)
            return false;
        hours = hours % HALF_DAY_HOURS + (is_afternoon ? HALF_DAY_HOURS : 0);
    }
    stamp->has_clock = true;
    stamp->clock_s = hours * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE + seconds + fraction_s;
    bool is_in_day = *mark == ':' || stamp->clock_s <= SECONDS_PER_DAY;
    return is_in_day && minutes < SECONDS_PER_MINUTE && seconds <= SECONDS_PER_MINUTE;
}

/* After a date, "12.30" and "1230" can only be times of day, and so can the "12" of "T12". */
static bool take_clock_after_date(const char **text, struct stamp *stamp)
{
    size_t gap = strspn(*text, "T_,:- ");
    bool follows_t = **text == 'T';
    *text += gap;
    size_t digits = strspn(*text, "0123456789");
    if (digits > 2 || (follows_t && (*text)[digits] != ':' && (*text)[digits] != '.'))
        return gap > 0 && take_clock(text, "", stamp);
    return take_clock(text, (*text)[digits] == '.' ? "." : ":", stamp);
}

static bool take_offset(const char **text, struct stamp *stamp)
{
    take_spaces(text);
    stamp->has_offset = take_word(text, "Z") || take_word(text, "UTC") || take_word(text, "GMT");
    bool is_behind = take_word(text, "-");
    if (!is_behind && !take_word(text, "+"))
        return true;

    int hours = 0;
    int minutes = 0;
    if (take_digits(text, 2, &hours) == 0)
        return false;
    take_word(text, ":");
    take_digits(text, 2, &minutes);
    stamp->has_offset = true;
    stamp->offset_s =
        (is_behind ? -1 : 1) * (hours * SECONDS_PER_HOUR + minutes * SECONDS_PER_MINUTE);
    return true;
}

/* "CEST", "DST", "(CET/CEST)" or "*" after a date and time. It does not change the reading. */
static void take_zone_name(const char **text)
{
    take_spaces(text);
    size_t length = strspn(*text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ*");
    if (**text == '(' && strchr(*text, ')'))
        *text = strchr(*text, ')') + 1;
    else if (length <= LONGEST_ZONE_NAME)
        *text += length;
}

/* All but the offset and the zone's name. */
static bool take_date_and_clock(const char **text, struct stamp *stamp)
{
    const char *after_date = *text;
    const char *after_digits = *text;
    *stamp = (struct stamp){0};
    if (take_date(&after_date, stamp)) {
        stamp->has_date = true;
        *text = after_date;
        struct stamp with_clock = *stamp;
        if (take_clock_after_date(&after_date, &with_clock)) {
            *stamp = with_clock;
            *text = after_date;
        }
        return true;
    }
    stamp->has_date = take_digit_date(&after_digits, stamp);
    if (!stamp->has_date)
        return take_clock(text, ":", stamp);
    *text = after_digits;
    return take_clock_after_date(text, stamp);
}

/* Does nothing follow but a zone's name, and the end of an interval? */
static bool is_ending(const char *text, const struct stamp *stamp)
{
    if (stamp->has_date && stamp->has_clock)
        take_zone_name(&text);
    take_spaces(&text);
    if (*text == '\0')
        return true;
    if (!take_word(&text, "-") && !take_word(&text, "/") && !take_word(&text, "\xe2\x80\x93"))
        return false;

    struct stamp end;
    take_spaces(&text);
    if (!take_date_and_clock(&text, &end) || !take_offset(&text, &end))
        return false;
    take_zone_name(&text);
    return *text == '\0' && end.has_clock == stamp->has_clock;
}

bool stamp_parse(const char *text, struct stamp *stamp)
{
    if (!take_date_and_clock(&text, stamp))
        return false;
    const char *after_offset = text;
    struct stamp with_offset = *stamp;
    if (!stamp->has_clock || !take_offset(&after_offset, &with_offset) ||
        !is_ending(after_offset, stamp))
        return is_ending(text, stamp);
    *stamp = with_offset;
    return true;
}

bool stamp_parse_digits(const char *text, struct stamp *stamp)
{
    *stamp = (struct stamp){.has_date = true};
    return take_digit_date(&text, stamp) && (*text == '\0' || take_clock(&text, "", stamp)) &&
           *text == '\0' && stamp_local_s(stamp, stamp->order, &(double){0});
}

static int leap_years_before(int year)
{
    return (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
}

bool stamp_local_s(const struct stamp *stamp, enum date_order order, double *seconds)
{
    static const int days_before[MONTHS + 1] = {0,   31,  59,  90,  120, 151, 181,
                                                212, 243, 273, 304, 334, 365};
    *seconds = stamp->clock_s;
    if (!stamp->has_date)
        return true;

    bool day_leads =
        (stamp->order != DATE_ORDER_UNKNOWN ? stamp->order : order) == DATE_ORDER_DAY_FIRST;
    int day = day_leads ? stamp->first : stamp->second;
    int month = day_leads ? stamp->second : stamp->first;
    int leap_day = leap_years_before(stamp->year + 1) - leap_years_before(stamp->year);
    if (month < 1 || month > MONTHS || day < 1 ||
        day > days_before[month] - days_before[month - 1] + (month == 2 ? leap_day : 0))
        return false;

    int days = days_before[MONTHS] * (stamp->year - EPOCH_YEAR) + leap_years_before(stamp->year) -
               leap_years_before(EPOCH_YEAR);
    days += days_before[month - 1] + (month > 2 ? leap_day : 0) + day - 1;
    *seconds += days * SECONDS_PER_DAY;
    return true;
}
