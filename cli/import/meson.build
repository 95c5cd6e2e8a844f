cli_sources += files('import.c', 'step.c')
cli_commands += 'import'
