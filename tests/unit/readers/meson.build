unit_tests += {'csv': files('csv.c'), 'series': files('series.c')}

foreach name : ['case', 'csv', 'scenario']
  fuzzers += {name: files('../../fuzz' / name + '.c')}
endforeach
