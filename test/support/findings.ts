/** A finding as one reviewer reports it, with `fields` in place of the defaults. */
export const finding = (fields = {}) => ({
  priority: 'P2',
  concern: 'bug',
  path: 'cart.js',
  line: 10,
  endLine: fields.line ?? 10,
  title: 'The total ignores the quantity',
  why: '',
  quote: '',
  fix: '',
  replacement: null,
  reproduction: null,
  question: false,
  foundBy: ['correctness-reviewer'],
  ...fields,
});

/** A finding as a review's outcome holds it. */
export const tracked = (fields = {}) =>
  finding({ identity: 'ab12', number: 1, state: 'new', proven: false, ...fields });
