agent_sources += files('direct.c', 'droop.c', 'gradient.c', 'law.c', 'local.c', 'passive.c')
