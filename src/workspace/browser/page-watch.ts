import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Request } from 'playwright-core';
import { truncate } from '../../domain/text.ts';
import type { PageProblems } from './visit.ts';

const MOST_OF_A_KIND = 20;
const LONGEST_PROBLEM = 600;
const QUIET_MS = 200;
const LOCAL_HOSTS = ['localhost', '127.0.0.1', '[::1]'];

/** Chromium asks for this by itself, and few apps have one. */
const isFavicon = (url: string): boolean => url.endsWith('/favicon.ico');

/** Notes what goes wrong in a browser's pages, and knows when they have come to rest. */
export class PageWatch {
  readonly problems: PageProblems = { pageErrors: [], consoleErrors: [], failedRequests: [], outsideRequests: [] };
  private readonly pending = new Set<Request>();
  private lastActivity = 0;

  constructor(context: BrowserContext) {
    context.on('weberror', (event) => this.note('pageErrors', event.error().stack || String(event.error())));
    context.on('console', (message) => {
      // Chromium logs each failed load too, with no arguments; the request itself is noted below.
      const isEcho = message.args().length === 0 && message.text().startsWith('Failed to load resource');
      if (message.type() === 'error' && !isEcho) this.note('consoleErrors', message.text());
    });
    context.on('request', (request) => this.pending.add(request));
    context.on('response', (response) => {
      if (response.status() >= 400) this.noteRequest(response.request(), String(response.status()));
    });
    context.on('requestfinished', (request) => this.finish(request));
    context.on('requestfailed', (request) => {
      this.finish(request);
      const code = request.failure()?.errorText ?? 'failed';
      // A page that moves on cancels its requests, which is no fault.
      if (code !== 'net::ERR_ABORTED') this.noteRequest(request, code);
    });
  }

  /** Waits until no request has been under way for a moment, so that late errors count; a stream never ends. */
  async settle(limitMs: number): Promise<void> {
    const started = Date.now();
    const busy = (): boolean =>
      [...this.pending].some((request) => request.resourceType() !== 'eventsource') ||
      Date.now() - Math.max(started, this.lastActivity) < QUIET_MS;
    while (busy() && Date.now() - started < limitMs) await sleep(25);
  }

  private finish(request: Request): void {
    this.pending.delete(request);
    this.lastActivity = Date.now();
  }

  private noteRequest(request: Request, result: string): void {
    if (isFavicon(request.url())) return;
    const { protocol, hostname } = new URL(request.url());
    const outside = protocol.startsWith('http') && !LOCAL_HOSTS.includes(hostname) && !hostname.endsWith('.localhost');
    this.note(outside ? 'outsideRequests' : 'failedRequests', `${request.method()} ${request.url()}: ${result}`);
  }

  private note(kind: keyof PageProblems, text: string): void {
    const list = this.problems[kind];
    const problem = truncate(text, LONGEST_PROBLEM);
    if (list.length < MOST_OF_A_KIND && !list.includes(problem)) list.push(problem);
  }
}
