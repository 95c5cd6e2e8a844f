cli_sources += files('child.c', 'cluster.c', 'keys.c', 'placement.c', 'run.c')
