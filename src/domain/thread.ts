/** What a ticket holds besides its title and body. Everything in it is redacted, and anybody may have written it. */
export interface Thread {
  /** Oldest first, and without warroom's own. */
  comments: { author: string; at: string; text: string }[];
  /** The comment in which warroom asked the reporter a question, without which the answer makes no sense. */
  question?: string;
  /** `gist` is a log's errors and stack traces, and `artifact` the id of the whole. */
  logs: { name: string; gist: string; artifact: string }[];
  /** Each artifact is the image in base64. */
  screenshots: { name: string; artifact: string }[];
  /** Sentences on what was not taken, and why. */
  leftOut: string[];
}

interface Reported {
  complaint: string;
  thread?: Thread;
}

/** All that people said of the bug. Logs stay out: a word such as "timeout" in one is nobody's claim about it. */
export function withComments({ complaint, thread }: Reported): string {
  return [complaint, ...(thread?.comments ?? []).map(({ text }) => text)].join('\n\n');
}

/** All the text that could point to the code at fault. */
export function withCommentsAndLogs(reported: Reported): string {
  return [withComments(reported), ...(reported.thread?.logs ?? []).map(({ gist }) => gist)].join('\n\n');
}
