lib_sources = files(
  'optimum/angles.c',
  'optimum/optimum.c',
  'optimum/planned.c',
  'optimum/program.c',
  'optimum/reference.c',
  'recording/compact.c',
  'recording/digest.c',
  'recording/line_reader.c',
  'recording/recorder.c',
  'recording/recording.c',
  'recording/run_view.c',
  'recording/signals.c',
  'recording/skim.c',
  'recording/timeline.c',
  'score/history.c',
  'score/motion.c',
  'score/score.c',
  'score/summary.c',
  'simulation.c',
  'thread_pool.c',
)
lib_needs = [
  agent,
  gridsim,
  ipopt,
  zstd,
  dependency('zlib', include_type: 'system'),
  dependency('threads'),
]
lib = declare_dependency(
  link_with: static_library('lib', lib_sources, dependencies: lib_needs),
  dependencies: lib_needs,
)

# The commands link the same objects as the shared library, which only adds the public functions.
public = static_library('api', 'api/call.c', 'api/scenario.c', 'api/simulation.c', dependencies: lib)
api = declare_dependency(link_with: public, dependencies: lib)
libofcnet = shared_library(
  'ofcnet',
  link_whole: public,
  dependencies: lib,
  link_args: '-Wl,--version-script=' + meson.current_source_dir() / 'api/exports.map',
  link_depends: 'api/exports.map',
  soversion: 1,
  build_by_default: not get_option('fuzz'),
  install: true,
)
import('pkgconfig').generate(
  name: 'ofcnet',
  description: 'Simulates distributed frequency control of inverter-based grids',
  libraries: ['-L${libdir}', '-lofcnet'],
)
install_subdir('../include/ofcnet', install_dir: get_option('includedir'))
run_command('ln', '-sfn', meson.project_source_root() / 'configs', meson.current_build_dir() / 'configs', check: true)
