const ACCENTS = /[\u0300-\u036F]/g;

/**
 * The form in which text is compared with a search: without case, accents or width, in any script. Neither database
 * does that alike, or without an extension. The store holds folded text, so a change here needs a migration.
 */
export function foldForSearch(text: string): string {
  const plain = text.normalize('NFKD').replace(ACCENTS, '');
  // By way of capitals, "ß" meets "ss" and "ı" meets "i".
  return plain.toLowerCase().toUpperCase().toLowerCase().replaceAll('ς', 'σ').normalize('NFC');
}
