cli_sources += files('pool.c', 'progress.c', 'reading.c', 'result.c')
