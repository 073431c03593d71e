import type { BrowserStep } from '../../domain/browser-steps.ts';

/** All that the driver needs for one visit to the app. It crosses into the sandbox as JSON. */
export interface VisitPlan {
  /** The URL of playwright-core's entry. */
  playwright: string;
  chromium: string;
  app: { start: string; url: string; cwd: string; env: Record<string, string>; startTimeoutMs: number };
  /** The folder of an unpacked extension. */
  extension: string | null;
  steps: BrowserStep[];
  stepTimeoutMs: number;
}

/** What a page complained of, each kind in order of appearance. */
export interface PageProblems {
  pageErrors: string[];
  consoleErrors: string[];
  failedRequests: string[];
  /** Requests to other hosts. The sandbox makes these fail, so they are not the app's errors. */
  outsideRequests: string[];
}

export interface Visited {
  kind: 'visited';
  /** The step that ended the visit, by its index; null if all passed. */
  failure: { step: number; why: string } | null;
  url: string;
  snapshot: string;
  problems: PageProblems;
  appLog: string;
  /** A PNG in base64; null if the page would not draw. */
  screenshot: string | null;
}

/** `broken` says nothing about the bug: the steps could not be put to the app. */
export type VisitReport = Visited | { kind: 'broken'; reason: string };

/** Starts the line of the driver's output that holds its report. */
export const REPORT_MARK = 'warroom-visit-report ';
