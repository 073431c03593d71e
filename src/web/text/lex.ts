import { Lexer, type Token } from 'marked';
import { forTerminal } from '../../render/terminal.ts';

/** Inline syntax takes quadratic time at worst, so a paragraph with more marks than this stays plain. */
const MAX_MARKS = 300;
const MAX_PARAGRAPH = 5000;
/** Quotes or lists within each other, dozens deep, which would use up the stack. */
const TOO_DEEP = /^[\s>*+\-\d.)]{200}/m;

class WaryLexer extends Lexer {
  override inlineTokens(source: string, tokens: Token[] = []): Token[] {
    if (source.length <= MAX_PARAGRAPH && source.split(/[*_[`<~]/).length <= MAX_MARKS) {
      return super.inlineTokens(source, tokens);
    }
    tokens.push({ type: 'text', raw: source, text: source });
    return tokens;
  }
}

/** Untrusted Markdown as tokens. */
export function lex(markdown: string): Token[] {
  const text = forTerminal(markdown);
  if (TOO_DEEP.test(text.replace(/\n\s*\n|[-]{4,}/g, 'x\n'))) return [{ type: 'code', raw: text, text }];
  return new WaryLexer().lex(text);
}
