import { WarroomError } from '../../domain/errors.ts';

/** Only `transient` is worth another try with the same request. */
export type ModelErrorKind = 'auth' | 'rejected' | 'refused' | 'context-overflow' | 'transient';

export class ModelError extends WarroomError {
  override readonly name = 'ModelError';

  constructor(
    readonly kind: ModelErrorKind,
    message: string,
    /** How long the provider asked us to wait, if it said. */
    readonly retryAfterMs?: number,
    readonly isRateLimit = false,
  ) {
    super(message);
  }
}
