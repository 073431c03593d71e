/** Models re-indent, re-wrap and copy line numbers along; none of that makes a quote false. */
function squeeze(text: string): string {
  return text.replace(/\s+/g, '');
}

const LINE_NUMBER = /^\s*\d+(\t|[:|│→] ?)/gm;

/** The line at which `quote` starts in `text`, the nearest to `near` if it is there twice; null if it is not there. */
export function findQuote(text: string, quote: string, near = 1): number | null {
  const lines = text.split('\n').map(squeeze);
  const whole = lines.join('');
  const needle = [squeeze(quote), squeeze(quote.replace(LINE_NUMBER, ''))].find((q) => q !== '' && whole.includes(q));
  if (!needle) return null;

  let best: number | null = null;
  let line = 0;
  let lineEnd = 0;
  for (let at = whole.indexOf(needle); at !== -1; at = whole.indexOf(needle, at + 1)) {
    while (lineEnd <= at) lineEnd += lines[line++]?.length ?? 0;
    if (best === null || Math.abs(line - near) < Math.abs(best - near)) best = line;
  }
  return best;
}
