import { UnavailableError } from './errors.ts';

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
