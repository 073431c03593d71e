// How much warroom takes of each input. docs/limits.md lists them all, and a test holds it to this file.

const MIB = 1024 * 1024;

/** Body of a request to the API, dashboard, MCP server or chat gateway. Beyond it: 413. */
export const MAX_BODY_BYTES = MIB;
/** Body of a webhook. Beyond it: 413. */
export const MAX_WEBHOOK_BYTES = 5 * MIB;
/**
 * Complaint, or a ticket's text. Beyond it: refused when given in a command or a request. An inbox file or a tracker's
 * ticket loses its middle.
 */
export const MAX_COMPLAINT_CHARACTERS = 200_000;
/**
 * Command, revision, name or note in a request; a ticket's reproduction; a comment to warroom. Beyond it: refused. A
 * ticket's reproduction is not run, and the timeline says so. The rest of a comment is not read.
 */
export const MAX_VALUE_CHARACTERS = 20_000;
/** A ticket's reproduction, less any pasted output. Beyond it: not run, and the timeline says so. */
export const MAX_REPRODUCTION_LINES = 500;
/**
 * A reproduction's uncommitted files, together, binary ones in base64. Beyond it: left out, and the timeline says so.
 * A `--repro-file` is refused.
 */
export const MAX_REPRODUCTION_FILE_CHARACTERS = 500_000;
/** A review's targets. Beyond it: refused. */
export const MAX_REVIEW_TARGETS = 5000;
/** `--agents`. Beyond it: refused. */
export const MAX_AGENTS_CHARACTERS = 500_000;
/** Comments to warroom by one person in one project, within an hour. Beyond it: passed over, with no answer. */
export const MAX_HOURLY_COMMANDS = 30;
/** Chat message from an outside connector. Beyond it: 400. */
export const MAX_CHAT_CHARACTERS = 100_000;
/** Chat message that an agent sends with a connector's tool. Beyond it: the call is refused. */
export const MAX_CHAT_POST_CHARACTERS = 20_000;

/** A ticket's comments. Beyond it: the reporter's are kept, then the newest, and the timeline says so. */
export const MAX_THREAD_COMMENTS = 50;
/** A ticket's comments together. Beyond it the reporter's are kept, then the newest. */
export const MAX_THREAD_CHARACTERS = 60_000;
/** A ticket's attachments. Beyond it: left out, and the timeline says so. */
export const MAX_ATTACHMENTS = 10;
/** One attachment, packed or unpacked. A larger one is left out, and the timeline says so. */
export const MAX_ATTACHMENT_BYTES = 10 * MIB;
/** Screenshots among the attachments. Further ones are left out, and the timeline says so. */
export const MAX_SCREENSHOTS = 4;
/** A larger screenshot is left out, and the timeline says so. */
export const MAX_SCREENSHOT_BYTES = 3 * MIB;

/**
 * Config, agent, skill, complaint or inbox file, wiki page, standard input. Beyond it: refused by name. A sweep goes
 * on with its other files.
 */
export const MAX_USER_FILE_BYTES = 10 * MIB;
/** Front matter. Beyond it: read as part of the text. */
export const MAX_FRONT_MATTER_CHARACTERS = 100_000;
/**
 * Beyond any limit on YAML, warroom.yaml is refused, .warroom/review.yaml is ignored and the report says why, a CI
 * file holds no checks, and front matter is taken as plain text, field by field.
 */
export const MAX_YAML_CHARACTERS = 500_000;
/** With aliases written out. A long text counts as one value for each 100 characters. */
export const MAX_YAML_VALUES = 100_000;
/** Anchors and aliases together. An alias inside its own anchor is beyond the limits. */
export const MAX_YAML_ALIASES = 5000;
/**
 * Nesting of YAML, and of JSON in a body, in `--agents` or in a model's tool call. Beyond it: refused. A model's
 * answer counts as broken.
 */
export const MAX_NESTING = 100;

/**
 * File in a repository; image in the wiki. Beyond it: `read_file` refuses it and suggests `search`. To citations,
 * conventions, checks and the wiki it is absent.
 */
export const MAX_FILE_BYTES = 20 * MIB;
/** Markdown files in a repository's `.warroom/`. Beyond it: the run is refused. */
export const MAX_PROJECT_AGENT_FILES = 500;
/** Those files together. Beyond it the run is refused. */
export const MAX_PROJECT_AGENT_BYTES = 2 * MIB;
/**
 * Diff of a fix, an agent's workspace, or any review but the daily one. Beyond it: refused. An agent's call is undone,
 * and the agent is told.
 */
export const MAX_DIFF_BYTES = 50 * MIB;
/** Any other output of git. Beyond it: the step fails. */
export const MAX_GIT_OUTPUT_BYTES = 500 * MIB;

/** File that you put in a folder that machines share. Beyond it: other machines get no copy, and the log says so. */
export const MAX_SHARED_FILE_BYTES = 20 * MIB;
/**
 * Commits under review that the default branch lacks, with PostgreSQL. Beyond it: other machines have to fetch them,
 * and the timeline says so.
 */
export const MAX_SHARED_COMMITS_BYTES = 64 * MIB;

/** With less free space /readyz fails, and a step that fails waits for room. */
export const MIN_FREE_DISK_BYTES = 8 * MIB;
/**
 * Output of a command. Beyond it: both ends are kept, and tests are compared by exit code. From 100 KB, a reproduction
 * or a suite keeps only its ends and the lines around results and errors.
 */
export const MAX_COMMAND_OUTPUT_BYTES = 8 * MIB;
/** JUnit report. Beyond it: not read. */
export const MAX_TEST_REPORT_BYTES = 50 * MIB;
/** Result of a tool. Beyond it: both ends are shown, and the whole is an artifact. */
export const MAX_TOOL_RESULT_CHARACTERS = 12_000;
/** Artifact. Beyond it: both ends are kept. */
export const MAX_ARTIFACT_CHARACTERS = 2_000_000;
/** Result of a database query. Beyond it: the call is refused. */
export const MAX_QUERY_RESULT_BYTES = 20 * MIB;

/**
 * Answer of a model or a second opinion. Beyond it: the fallback model takes over, or the agent ends with no verdict.
 * A second opinion fails.
 */
export const MAX_MODEL_ANSWER_BYTES = 10 * MIB;
/** The stream that carries a model's answer. It is cut off here, and counts as an answer that is too large. */
export const MAX_MODEL_STREAM_BYTES = 100 * MIB;
/** An answer with more tool calls counts as too large, and none of them is made. */
export const MAX_CALLS_PER_ANSWER = 100;
/** Answer of GitHub, GitLab, Gitea, Linear or Jira. Beyond it: counts as an outage. */
export const MAX_SERVICE_ANSWER_BYTES = 128 * MIB;
/** Answer from a chat account's URL. Beyond it: the request fails. */
export const MAX_RECEIVER_ANSWER_BYTES = 4 * MIB;

export function mebibytes(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** Whether parsed JSON is nested beyond the limit. Parsing takes any depth, but printing and checking recurse. */
export function nestsTooDeep(value: unknown, room = MAX_NESTING): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((part) => nestsTooDeep(part, room - 1));
}
