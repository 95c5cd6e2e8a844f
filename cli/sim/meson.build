cli_sources += files('output.c', 'sim.c', 'summary_table.c')
