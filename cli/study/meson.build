cli_sources += files(
  'bind.c',
  'execute.c',
  'figure.c',
  'findings.c',
  'format.c',
  'load.c',
  'lookup.c',
  'measure.c',
  'publish.c',
  'signal.c',
  'study.c',
)
