unit_tests += {'report': files('report.c')}
