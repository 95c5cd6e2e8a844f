cli_sources += files(
  'dashboard.c',
  'display.c',
  'guard.c',
  'http.c',
  'live.c',
  'metrics.c',
  'relay.c',
  'site.c',
  'streams.c',
)

web_dir = meson.project_source_root() / 'web' / 'dashboard'
page_files = []
foreach name : [
  'chart.js',
  'charts.js',
  'colours.js',
  'controls.js',
  'diagram.js',
  'dom.js',
  'drawings.css',
  'icon.svg',
  'health.js',
  'index.html',
  'inspector.js',
  'judge.js',
  'layout.js',
  'looks.js',
  'main.js',
  'overview.js',
  'page.css',
  'panels.js',
  'player.js',
  'plots.js',
  'result.js',
  'run.js',
  'scale.js',
  'schematic.js',
  'server.js',
  'spacing.js',
  'viewport.js',
  'words.js',
]
  page_files += files(web_dir / name)
endforeach

# dygraphs comes from libjs-dygraphs. Its script starts with its licence notice.
dygraphs_dir = '/usr/share/javascript/dygraphs'
assert(fs.is_dir(dygraphs_dir), 'the dashboard needs dygraphs in ' + dygraphs_dir)
page_files += files(dygraphs_dir / 'dygraph.min.js')
if fs.is_file('/usr/share/doc/libjs-dygraphs/copyright')
  page_files += fs.copyfile('/usr/share/doc/libjs-dygraphs/copyright', 'dygraphs-licence.txt')
endif

dashboard_assets = custom_target(
  input: page_files,
  output: 'assets.c',
  command: [find_program('embed.sh'), '@INPUT@'],
  capture: true,
)
