unit_tests += {'guard': files('guard.c'), 'recording': files('recording.c')}
