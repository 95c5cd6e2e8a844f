cli_sources += files('pool.c', 'progress.c', 'result.c')
