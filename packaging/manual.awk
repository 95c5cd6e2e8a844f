# Turns a command's --help into a man page.
# Usage: COMMAND --help | awk -v page=NAME -v summary=TEXT -v version=V -v date=D -v others='A B' -f manual.awk

# Split and joined, since awks differ on backslashes in gsub().
function escape(text,    i, letter, result) {
    for (i = 1; i <= length(text); i++) {
        letter = substr(text, i, 1)
        result = result (letter in special ? special[letter] : letter)
    }
    return (text ~ /^\./ ? "\\&" : "") result
}

# Indented lines are laid out by hand, and must stay so.
function keep_layout(wanted) {
    if (wanted != is_kept)
        print wanted ? ".RS 2\n.EX" : ".EE\n.RE"
    is_kept = wanted
}

function start_section(name) {
    keep_layout(0)
    section = name
    print ".SH " name
}

BEGIN {
    special["\\"] = "\\e"
    special["-"] = "\\-"
    special["'"] = "\\(aq"
    printf ".TH %s 1 %s \"ofcnet %s\" \"ofcnet manual\"\n", toupper(page), date, version
    start_section("NAME")
    print escape(page) " \\- " escape(summary)
}

sub(/^Usage: /, "") {
    start_section("SYNOPSIS")
    print escape($0)
    start_section("DESCRIPTION")
    next
}

/^(Commands|Options|Examples):$/ {
    start_section(toupper(substr($0, 1, length($0) - 1)))
    next
}

/^$/ {
    keep_layout(0)
    needs_paragraph = was_text
    next
}

# A term is a command, or an option and the capitals that stand for its value.
section == "COMMANDS" || section == "OPTIONS" {
    match($0, section == "OPTIONS" ? "^  [^ ]+( [A-Z][^ ]*)?" : "^  [^ ]+")
    term = substr($0, 3, RLENGTH - 2)
    meaning = substr($0, RLENGTH + 1)
    sub(/^ +/, "", meaning)
    print ".TP\n\\fB" escape(term) "\\fR\n" escape(meaning)
    next
}

{
    if (needs_paragraph && section == "DESCRIPTION")
        print ".PP"
    needs_paragraph = 0
    was_text = 1
    keep_layout(sub(/^  /, ""))
    print escape($0)
}

END {
    start_section("EXIT STATUS")
    print "0 if it ran, 1 if it failed or diverged, and 2 for bad input."
    start_section("SEE ALSO")
    count = split(others, names)
    for (i = 1; i <= count; i++)
        if (names[i] != page)
            print ".BR \\%" escape(names[i]) " (1),"
    print "and the manual in /usr/share/doc/ofcnet."
}
