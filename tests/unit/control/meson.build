unit_tests += {
  'half-line': files('half_line.c'),
  'node': files('node.c'),
  'survey': files('survey.c'),
  'trim': files('trim.c'),
}
