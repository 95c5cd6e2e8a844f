cli_sources += files('plant.c')
