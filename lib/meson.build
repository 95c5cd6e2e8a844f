lib_sources = files(
  'optimum/optimum.c',
  'optimum/program.c',
  'optimum/reference.c',
  'recording/recorder.c',
  'recording/recording.c',
  'recording/run_view.c',
  'recording/signals.c',
  'recording/timeline.c',
  'score/history.c',
  'score/score.c',
  'score/summary.c',
  'simulation.c',
)
lib_needs = [agent, gridsim, ipopt, dependency('openmp', required: not get_option('fuzz'))]
lib = declare_dependency(
  link_with: static_library('lib', lib_sources, dependencies: lib_needs),
  dependencies: lib_needs,
)
