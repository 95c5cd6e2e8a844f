cli_sources += files('client.c', 'inject.c', 'phrase.c', 'screen.c', 'status.c', 'vocabulary.c', 'watch.c')
