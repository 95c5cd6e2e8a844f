cli_sources += files('figures.c', 'report.c', 'sections.c')
