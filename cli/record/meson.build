cli_sources += files(
  'account.c',
  'figures.c',
  'recorder.c',
  'recording.c',
  'reference.c',
  'report.c',
  'scene.c',
  'signals.c',
  'timeline.c',
)
cli_commands += 'report'
