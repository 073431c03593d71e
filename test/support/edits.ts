/** Makes the edits that `check` prints, in turn, as a user would. */
export function applyEdits(text, edits) {
  const all = text.split('\n');
  for (const { from, to, lines } of edits) all.splice(from - 1, to - from + 1, ...lines);
  return all.join('\n');
}
