cli_sources += files('check.c', 'optimum.c', 'schema.c')
