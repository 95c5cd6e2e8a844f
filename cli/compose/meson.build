cli_sources += files('compose.c', 'layout.c', 'secrets.c', 'yaml.c')
