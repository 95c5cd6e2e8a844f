cli_sources += files('convert.c', 'input.c')
