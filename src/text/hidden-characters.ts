/** Joiners and variation selectors belong to the emoji or the non-Latin letter before them, and so are not hidden. */
const HIDDEN =
  /(?<=[^\p{ASCII}\p{DI}]\ufe0f?)(\u200c|\u200d)|(?<=[^\p{ASCII}\p{DI}])(\ufe0e|\ufe0f)|(?![\n\t])[\p{Cc}\p{DI}]/gu;

function nameOf(character: string): string {
  return `U+${(character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** `text` with each control, direction mark and zero-width character spelt out, as in `<U+202E>`. */
export function showHidden(text: string): string {
  return text.replace(HIDDEN, (character, joiner, selector) => joiner ?? selector ?? `<${nameOf(character)}>`);
}

/** The names of the hidden characters in `text`, each once. */
export function hiddenIn(text: string): string[] {
  const hidden = [...text.matchAll(HIDDEN)].filter(([, joiner, selector]) => !joiner && !selector);
  return [...new Set(hidden.map(([character]) => nameOf(character)))];
}
