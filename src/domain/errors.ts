/** A failure that its reader can mend. The message is one sentence that includes the remedy; no stack is shown. */
export class WarroomError extends Error {
  override readonly name: string = 'WarroomError';
}

/** The input or the configuration is wrong, so trying again cannot help. */
export class UsageError extends WarroomError {
  override readonly name = 'UsageError';
}

/** The request names something that does not exist. */
export class NotFoundError extends UsageError {}

/** The request rests on something that has changed since it was read. */
export class ConflictError extends UsageError {}

/** Something that warroom depends on is missing or out of reach; a later try may work. */
export class UnavailableError extends WarroomError {
  override readonly name = 'UnavailableError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A service is busy, broken or out of reach for now. */
export class RetryLaterError extends UnavailableError {
  constructor(
    message: string,
    /** How long the service asked us to wait, or a fair guess where it did not say. */
    readonly retryAfterMs: number = 2000,
  ) {
    super(message);
  }
}
