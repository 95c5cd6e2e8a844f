cli_sources += files('import.c', 'step.c')
