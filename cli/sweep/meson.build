cli_sources += files('cells.c', 'maps.c', 'plan.c', 'rows.c', 'sweep.c')
