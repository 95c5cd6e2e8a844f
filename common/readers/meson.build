common_sources += files(
  'matpower/case.c',
  'matpower/convert.c',
  'matpower/expression.c',
  'matpower/gencost.c',
  'matpower/inverters.c',
  'matpower/scanner.c',
  'matpower/script.c',
  'matpower/solved.c',
  'matpower/workspace.c',
)
