cli_sources += files('activity.c', 'pool.c', 'progress.c', 'reading.c', 'result.c')
