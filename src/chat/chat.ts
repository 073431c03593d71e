export interface ChatPost {
  /** The channel's id, or its name with or without `#`. */
  channel: string;
  /** Already escaped for the service. */
  text: string;
  /** Posts with the same key are the same post. */
  key: string;
  /** ISO 8601: no earlier try was made before this, so the search for one stops there. */
  since: string;
}

/** Where the team is told. A RetryLaterError is worth another try; a UsageError is final. */
export interface Chat {
  /** Posts unless an earlier try did, and returns a reference to the message either way. */
  ensurePosted(post: ChatPost): Promise<string>;
}
