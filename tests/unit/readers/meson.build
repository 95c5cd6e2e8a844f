foreach name : ['case', 'csv', 'scenario']
  fuzzers += {name: files('../../fuzz' / name + '.c')}
endforeach
