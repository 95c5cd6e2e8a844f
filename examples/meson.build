# Users build these by hand. Building them here too puts them under the compiler's warnings and lint.
foreach law : ['averaging', 'deadband']
  shared_module(law, 'laws' / law + '.c', name_prefix: '', include_directories: roots)
endforeach
executable('step_grid', 'step_grid.c', include_directories: roots, link_with: libofcnet)
