# Users build these by hand. Building them here too puts them under the compiler's warnings and lint.
shared_module('deadband', 'laws/deadband.c', name_prefix: '', include_directories: roots)
executable('step_grid', 'step_grid.c', include_directories: roots, link_with: libofcnet)
