/** Words as `sh` must be given them to pass each on unchanged. */
export function shellQuote(...words: string[]): string {
  return words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
}
