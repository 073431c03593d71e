export type ReviewRecords = Record<never, never>;
