const BLOCK = /(?<!`)(`{3,})(?!`)([\s\S]*?)\1/g;

/** A chat lets a code block begin and end anywhere in a line. Markdown needs each fence on a line of its own. */
export function withMarkdownFences(text: string): string {
  return text.replace(BLOCK, (whole, marks: string, code: string, at: number) => {
    if (!code.includes('\n')) return whole;
    const before = /(^|\n) *$/.test(text.slice(0, at)) ? '' : '\n';
    const closing = /\n *$/.test(code) ? '' : '\n';
    const after = /^ *(\n|$)/.test(text.slice(at + whole.length)) ? '' : '\n';
    return before + marks + code + closing + marks + after;
  });
}
