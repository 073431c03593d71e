// How much warroom takes of each input. docs/limits.md says what happens beyond each, and a test holds it to this file.

const MIB = 1024 * 1024;

export const MAX_BODY_BYTES = MIB;
export const MAX_WEBHOOK_BYTES = 5 * MIB;
export const MAX_COMPLAINT_CHARACTERS = 200_000;
export const MAX_VALUE_CHARACTERS = 20_000;
export const MAX_REPRODUCTION_LINES = 500;
export const MAX_REPRODUCTION_FILE_CHARACTERS = 500_000;
export const MAX_REVIEW_TARGETS = 5000;
export const MAX_AGENTS_CHARACTERS = 500_000;
export const MAX_HOURLY_COMMANDS = 30;
export const MAX_CHAT_CHARACTERS = 100_000;
export const MAX_CHAT_POST_CHARACTERS = 20_000;

export const MAX_THREAD_COMMENTS = 50;
export const MAX_THREAD_CHARACTERS = 60_000;
export const MAX_ATTACHMENTS = 10;
export const MAX_ATTACHMENT_BYTES = 10 * MIB;
export const MAX_SCREENSHOTS = 4;
export const MAX_SCREENSHOT_BYTES = 3 * MIB;

export const MAX_USER_FILE_BYTES = 10 * MIB;
export const MAX_FRONT_MATTER_CHARACTERS = 100_000;
export const MAX_YAML_CHARACTERS = 500_000;
export const MAX_YAML_VALUES = 100_000;
export const MAX_YAML_ALIASES = 5000;
export const MAX_NESTING = 100;

export const MAX_FILE_BYTES = 20 * MIB;
export const MAX_PROJECT_AGENT_FILES = 500;
export const MAX_PROJECT_AGENT_BYTES = 2 * MIB;
export const MAX_DIFF_BYTES = 50 * MIB;
export const MAX_GIT_OUTPUT_BYTES = 500 * MIB;

export const MAX_SHARED_FILE_BYTES = 20 * MIB;
export const MAX_SHARED_COMMITS_BYTES = 64 * MIB;

export const MIN_FREE_DISK_BYTES = 8 * MIB;
export const MAX_COMMAND_OUTPUT_BYTES = 8 * MIB;
export const MAX_TEST_REPORT_BYTES = 50 * MIB;
export const MAX_TOOL_RESULT_CHARACTERS = 12_000;
export const MAX_ARTIFACT_CHARACTERS = 2_000_000;
export const MAX_QUERY_RESULT_BYTES = 20 * MIB;

export const MAX_MODEL_ANSWER_BYTES = 10 * MIB;
export const MAX_MODEL_STREAM_BYTES = 100 * MIB;
export const MAX_CALLS_PER_ANSWER = 100;
export const MAX_SERVICE_ANSWER_BYTES = 128 * MIB;
export const MAX_RECEIVER_ANSWER_BYTES = 4 * MIB;

export function mebibytes(bytes: number): string {
  return `${bytes / MIB} MiB`;
}

/** Whether parsed JSON is nested beyond the limit. Parsing takes any depth, but printing and checking recurse. */
export function nestsTooDeep(value: unknown, room = MAX_NESTING): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return room === 0 || Object.values(value).some((part) => nestsTooDeep(part, room - 1));
}
