import { WarroomError } from '../../domain/errors.ts';

/** Only `transient` is worth another try with the same request. */
export type ModelErrorKind = 'auth' | 'rejected' | 'context-overflow' | 'transient';

export class ModelError extends WarroomError {
  override readonly name = 'ModelError';
  readonly kind: ModelErrorKind;
  /** How long the provider asked us to wait, if it said. */
  readonly retryAfterMs: number | undefined;

  constructor(kind: ModelErrorKind, message: string, retryAfterMs?: number) {
    super(message);
    this.kind = kind;
    this.retryAfterMs = retryAfterMs;
  }
}
