cli_sources += files(
  'chart.c',
  'folder.c',
  'gnuplot.c',
  'heat_map.c',
  'page.c',
  'pen.c',
  'table.c',
  'view.c',
)

report_style = configuration_data()
report_style.set_quoted('REPORT_STYLE', '\\n'.join(fs.read('../../web/report/report.css').split('\n')))
configure_file(output: 'report_style.h', configuration: report_style)
