cli_sources += files(
  '../batch/pool.c',
  '../batch/progress.c',
  '../batch/result.c',
  '../report/chart.c',
  '../report/folder.c',
  '../report/gnuplot.c',
  '../report/heat_map.c',
  '../report/page.c',
  '../report/table.c',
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
  '../sweep/cells.c',
  '../sweep/maps.c',
  '../sweep/plan.c',
  '../sweep/rows.c',
  '../sweep/sweep.c',
)
cli_commands += ['study', 'sweep']

report_style = configuration_data()
report_style.set_quoted('REPORT_STYLE', '\\n'.join(fs.read('../../web/report/report.css').split('\n')))
configure_file(output: 'report_style.h', configuration: report_style)
