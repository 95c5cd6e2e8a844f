common_sources += files(
  'clouds.c',
  'csv/extract.c',
  'csv/layout.c',
  'csv/number.c',
  'csv/samples.c',
  'csv/sheet.c',
  'csv/stamp.c',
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
common_needs += cc.find_library('csv')
