/** A piece of one line. Every string in it is plain text: whoever renders it escapes it. */
export type Span = string | { bold: string } | { code: string };

/** Lines of spans. It is data rather than markup, so untrusted text cannot become formatting or a mention. */
export type RichText = Span[][];

export function textOf(span: Span): string {
  if (typeof span === 'string') return span;
  return 'bold' in span ? span.bold : span.code;
}
