import type { Alert } from '../../domain/delivery.ts';
import { excerpt, truncate } from '../../domain/text.ts';
import { VENDORS } from '../../integrations/registry.ts';
import { bullets, code, fence, type Part, paragraphs, quote, titled } from '../../render/markdown.ts';
import { defuseReferences } from '../../render/references.ts';
import { visibleLine } from '../../render/terminal.ts';

const MAX_TITLE = 200;
const MAX_DESCRIPTION = 4000;
const MAX_TRACE = 16_000;
const MAX_LABEL = 200;
const PLAIN_URL = /^https?:\/\/[^\s<>`]{1,2000}$/;

// An alert may quote what a stranger typed. Quoted, or as `text` under our own label, it cannot pass for a reproduction.
function traceOf({ trace }: Alert): Part {
  return trace && titled('Stack trace:', fence(excerpt(trace, MAX_TRACE), 'text'));
}

function linkOf({ url }: Alert): Part {
  return url && PLAIN_URL.test(url) && `<${url}>`;
}

export function ticketTitle({ title, source }: Alert): string {
  const words = visibleLine(title).replace(/^[\s`~]+/, '');
  return truncate(defuseReferences(words) || `Alert from ${VENDORS[source].title}`, MAX_TITLE);
}

export function ticketBody(alert: Alert): string {
  const labels = Object.entries(alert.labels).map(
    ([name, value]) => value && code(truncate(`${name}=${value}`, MAX_LABEL)),
  );
  return paragraphs(
    `${VENDORS[alert.source].title} raised this alert, with the severity ${alert.severity}.`,
    alert.description && quote(truncate(alert.description, MAX_DESCRIPTION)),
    traceOf(alert),
    titled('Labels:', bullets(labels)),
    linkOf(alert),
  );
}

export function resolvedNote({ source }: Alert): string {
  return `${VENDORS[source].title} reports that the alert is resolved.`;
}

export function repeatNote(alert: Alert): string {
  return paragraphs(`${VENDORS[alert.source].title} raised the alert again (${code(alert.episode)}).`, linkOf(alert));
}

export function traceNote(alert: Alert): string {
  return paragraphs(`${VENDORS[alert.source].title} sent more about the alert.`, traceOf(alert), linkOf(alert));
}

export function undeployedNote({ source }: Alert, release: string): string {
  return `${VENDORS[source].title} raised the alert again from release ${code(release)}, which lacks the fix: deploy it.`;
}
